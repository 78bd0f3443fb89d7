// Hold the view, and bring every part of the page into line with it.
// These files are inlined as one module, so no two of them may declare the same name.
import { addressOf, cancelAddress, keepAddress, readAddress } from "./address.js";
import { connectControls, showControls } from "./controls.js";
import { byId, copyOnClick, notify } from "./dom.js";
import { connectFormulas, showFormulas } from "./formulas.js";
import { showLoads } from "./loads.js";
import { showMap } from "./map.js";
import { showProfiles } from "./profiles.js";
import { connectMap } from "./steering.js";
import { connectTable, showTable } from "./table.js";
import { showVerdict } from "./verdict.js";
import { changed, readingOf } from "./view.js";

let shownView = null;

function showView(view, typedIn = null) {
  const before = shownView;
  const reading = readingOf(view);
  shownView = view;
  showTable(view, before, reading);
  showControls(view, before, typedIn);
  showVerdict(reading);
  if (view.numbers !== before?.numbers) showLoads(view.numbers);
  showMap(view, reading);
  showFormulas(view, reading);
  showProfiles(view, reading);
}

function openAddress() {
  const { view, complaint } = readAddress(location);
  cancelAddress();
  notify("address-notice", complaint);
  showView(view);
}

// What the controls are given. A change `isMoving` if more are about to follow, as in a drag.
const explorer = {
  current: () => shownView,
  change(changes, { isMoving = false, typedIn = null } = {}) {
    showView(changed(shownView, changes), typedIn);
    keepAddress(shownView, isMoving);
    if (!isMoving) notify("address-notice", "");
  },
};

connectControls(explorer);
connectMap(explorer);
connectFormulas(explorer);
connectTable(explorer);
copyOnClick(byId("copy-link"), () => location.href.split("#")[0] + addressOf(shownView));
addEventListener("hashchange", openAddress);
openAddress();
