import { cohortPage } from "./cohort.js";
import { report } from "./data.js";
import { scanPage } from "./scan.js";

const cohort = cohortPage();
let cohortScroll = 0;

/** Shows the page that the URL names. The cohort page keeps its sort order, search and scroll position. */
function route() {
  const source = new URLSearchParams(location.hash.slice(1)).get("scan");
  const scan = report.scans.find((each) => each.source === source);
  document.title = `${scan?.source ?? report.title} · DtiCluster report`;
  if (scan) {
    if (cohort.isConnected) cohortScroll = scrollY;
    document.body.replaceChildren(scanPage(scan));
    scrollTo(0, 0);
  } else if (!cohort.isConnected) {
    document.body.replaceChildren(cohort);
    scrollTo(0, cohortScroll);
  }
}

addEventListener("hashchange", route);
addEventListener("keydown", (event) => {
  const relation = event.altKey || event.metaKey ? null : { ArrowLeft: "prev", ArrowRight: "next" }[event.key];
  const link = relation && document.querySelector(`a[rel=${relation}]`);
  if (link instanceof HTMLAnchorElement) link.click();
});
route();
