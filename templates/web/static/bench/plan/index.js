import { parcelsTab } from "./parcels.js";
import { rtkTab } from "./rtk.js";
import { schemeTab } from "./scheme.js";

export { mount } from "./plan.js";
export const tabs = [parcelsTab, schemeTab, rtkTab];
