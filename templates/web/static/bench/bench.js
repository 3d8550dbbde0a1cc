import * as book from "./book/index.js";
import * as files from "./files/index.js";
import { mountLayout } from "./layout.js";
import * as observations from "./observations/index.js";
import * as plan from "./plan/index.js";
import * as settings from "./settings/index.js";
import { refresh } from "./store.js";
import { mountTabs } from "./tabs.js";
import { mountToolbar } from "./toolbar.js";
import * as verdict from "./verdict/index.js";

mountToolbar();
mountLayout(document.getElementById("bench"));
verdict.mount(document.getElementById("verdict"));
plan.mount(document.getElementById("plan"));
mountTabs(document.getElementById("tables"), [
  ...observations.tabs,
  ...plan.tabs,
  ...book.tabs,
  ...settings.tabs,
  ...files.tabs,
]);
refresh();
