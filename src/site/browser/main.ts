// The frame around every page, and the step from an address to a page.
import { datasetPage } from "./dataset.js";
import { button, type Child, h, icon } from "./dom.js";
import { missingPage, pipelinePage, projectPage } from "./pages.js";
import { type Dataset, datasets, index, isStep, type Pipeline, pipelines } from "./project.js";
import { currentRoute, linkTo } from "./route.js";
import { searchBox } from "./search.js";

const THEME = "penstock-theme";
const main = h("main");
const sidebar = h("nav", { class: "sidebar", "aria-label": "Pipelines" });

/** With no choice, the reader's last. Some browsers give a file from disk no storage, and then it is not kept. */
function setTheme(chosen?: string): void {
  const { dataset } = document.documentElement;
  if (chosen) dataset.theme = chosen;
  try {
    if (chosen) localStorage.setItem(THEME, chosen);
    else dataset.theme = localStorage.getItem(THEME) ?? "";
  } catch {}
}

function switchTheme(): void {
  const { theme } = document.documentElement.dataset;
  const isDark = theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  setTheme(isDark ? "light" : "dark");
}

function drawSidebar(open: Pipeline | undefined, dataset: Dataset | undefined): void {
  const item = (target: Pipeline | Dataset, below?: Child): HTMLElement =>
    h("li", {}, linkTo(target, { isCurrent: target === (dataset ?? open) }), below);
  const tables = open?.datasets.filter((each) => !isStep(each) || each === dataset) ?? [];
  const items = pipelines.map((each) =>
    item(
      each,
      each === open &&
        h(
          "ul",
          {},
          tables.map((table) => item(table)),
        ),
    ),
  );
  sidebar.replaceChildren(
    h("h2", {}, "Pipelines"),
    h("ul", {}, items),
    h("small", {}, `Made by Penstock ${index.version}`),
  );
  const current = sidebar.querySelector<HTMLElement>("[aria-current]");
  const top = (current?.offsetTop ?? sidebar.scrollTop) - sidebar.scrollTop;
  if (top < 0 || top > sidebar.clientHeight - 40) sidebar.scrollBy(0, top - sidebar.clientHeight / 3);
}

let shown: string | undefined;

async function show(): Promise<void> {
  const address = location.hash;
  const route = currentRoute();
  const dataset = route.page === "table" ? datasets.find(({ id }) => id === route.id) : undefined;
  const pipeline = route.page === "pipeline" ? pipelines.find(({ name }) => name === route.id) : undefined;
  const other = (): Child => (route.page === "" ? projectPage() : missingPage(route));
  const page = dataset ? await datasetPage(dataset, route) : pipeline ? pipelinePage(pipeline, route) : other();
  // The reader may have moved on while the details were unpacked.
  if (address !== location.hash) return;

  const [before, focused, wasInGraph] = [shown, document.activeElement?.id, document.activeElement?.matches(".node")];
  shown = `${route.page}/${route.id}`;
  document.title = [(dataset ?? pipeline)?.name, index.project].filter(Boolean).join(" · ");
  main.replaceChildren(h("article", {}, page));
  drawSidebar(pipeline ?? dataset?.owner, dataset);
  if (before === undefined) return;
  if (before !== shown) main.scrollTo(0, 0);
  const kept = before === shown && focused ? document.getElementById(focused) : null;
  const node = wasInGraph ? main.querySelector<HTMLElement>('.node[tabindex="0"]') : null;
  (kept ?? node ?? main.querySelector("h1"))?.focus({ preventScroll: true });
}

setTheme();
document.body.append(
  button({ class: "skip" }, () => main.querySelector("h1")?.focus(), "Skip to the content"),
  h(
    "header",
    { class: "top" },
    h(
      "a",
      { class: "brand", href: "#/" },
      h("b", {}, index.project),
      h("span", { class: "chip", title: "Environment" }, index.environment),
    ),
    searchBox(),
    button({ class: "plain", "aria-label": "Switch between light and dark" }, switchTheme, icon("theme")),
  ),
  sidebar,
  main,
);
addEventListener("hashchange", show);
show();
