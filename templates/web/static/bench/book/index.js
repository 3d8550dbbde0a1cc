export const tabs = [];
