// The search box: a combobox over names, descriptions, columns and tags.
import { count, h, icon } from "./dom.js";
import { type Dataset, datasets, isStep, KINDS, type Pipeline, pipelines, splitName } from "./project.js";
import { hrefOf } from "./route.js";

const MOST_RESULTS = 30;

interface Searchable {
  readonly target: Dataset | Pipeline;
  readonly title: string;
  readonly short: string;
  readonly name: string;
  readonly rest: string;
}

let searchables: Searchable[] | undefined;

/** Every word must be found. A match in the name beats one elsewhere, and a table beats a view. */
function find(words: readonly string[]): Searchable[] {
  searchables ??= [...pipelines, ...datasets].map((target) => {
    const title = "id" in target ? splitName(target)[0] : target.name;
    const rest = "id" in target ? `${target.words ?? ""} ${target.description ?? ""}` : "";
    return { target, title, short: title.toLowerCase(), name: target.name.toLowerCase(), rest: rest.toLowerCase() };
  });
  const scored = searchables.flatMap((each) => {
    const { target, short, name, rest } = each;
    const ranks = words.map((word) =>
      [short === word || name === word, short.startsWith(word), name.includes(word), rest.includes(word)].indexOf(true),
    );
    const penalty = "id" in target && isStep(target) ? 1.5 : 0;
    return ranks.includes(-1) ? [] : { each, score: ranks.reduce((sum, rank) => sum + rank, penalty) };
  });
  return scored
    .sort((one, other) => one.score - other.score || one.each.short.length - other.each.short.length)
    .map(({ each }) => each);
}

function resultOf({ target, title, name }: Searchable, words: readonly string[], at: number): HTMLElement {
  const matches = (text: string): boolean =>
    words.some((word) => !name.includes(word) && text.toLowerCase().includes(word));
  const about =
    "id" in target
      ? [KINDS[target.kind], splitName(target)[1] || target.owner?.name]
      : [target.kind === "pipeline" ? "Pipeline" : "Dataflow"];
  const reason =
    "id" in target ? [...(target.words?.split(" ") ?? []), target.description ?? ""].find(matches) : undefined;
  return h(
    "a",
    { role: "option", id: `result-${at}`, href: hrefOf(target), tabindex: -1 },
    icon(target.kind),
    h("span", { class: "names" }, h("b", {}, title), h("small", {}, [...about, reason].filter(Boolean).join(" · "))),
  );
}

export function searchBox(): HTMLElement {
  const input = h("input", {
    type: "text",
    role: "combobox",
    placeholder: "Search tables, columns and tags",
    autocomplete: "off",
    spellcheck: false,
    "aria-label": "Search",
    "aria-controls": "results",
    "aria-expanded": false,
  });
  const list = h("div", { id: "results", role: "listbox", "aria-label": "Results" });
  const status = h("p", { role: "status" });
  let results: HTMLElement[] = [];
  let chosen = 0;

  const setOpen = (isOpen: boolean): void => input.setAttribute("aria-expanded", String(isOpen));
  function choose(at: number): void {
    chosen = (at + results.length) % results.length;
    for (const [each, result] of results.entries()) result.setAttribute("aria-selected", String(each === chosen));
    input.setAttribute("aria-activedescendant", results[chosen]?.id ?? "");
    results[chosen]?.scrollIntoView({ block: "nearest" });
  }
  function update(): void {
    const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = words.length > 0 ? find(words) : [];
    results = found.slice(0, MOST_RESULTS).map((each, at) => resultOf(each, words, at));
    list.replaceChildren(...results);
    status.textContent =
      found.length > MOST_RESULTS
        ? `The first ${MOST_RESULTS} of ${count(found.length, "result")}`
        : count(found.length, "result");
    setOpen(words.length > 0);
    choose(0);
  }

  for (const name of ["input", "focus"]) input.addEventListener(name, update);
  input.addEventListener("blur", () => setOpen(false));
  input.addEventListener("keydown", (event) => {
    if (event.key === "ArrowDown" || event.key === "ArrowUp") choose(chosen + (event.key === "ArrowUp" ? -1 : 1));
    else if (event.key === "Enter") results[chosen]?.click();
    else if (event.key === "Escape") setOpen(false);
    else return;
    event.preventDefault();
  });
  // The box keeps the focus until the click has landed.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", () => {
    input.value = "";
    input.blur();
  });
  addEventListener("keydown", (event) => {
    if (event.target === input || !(event.key === "/" || (event.key === "k" && (event.ctrlKey || event.metaKey))))
      return;
    event.preventDefault();
    input.select();
    input.focus();
  });
  return h(
    "div",
    { class: "search", role: "search" },
    icon("search"),
    input,
    h("kbd", {}, "/"),
    h("div", { class: "card popup" }, list, status),
  );
}
