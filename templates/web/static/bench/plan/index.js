export const tabs = [];

export function mount(_element) {}
