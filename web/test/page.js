// The page in headless Chromium and Firefox. One process runs all the parts, so each starts once.

import "./page/desktop.js";
import "./page/files.js";
import "./page/loading.js";
import "./page/phone.js";
