// All that is on show is in the address, so that any view can be shared: `#/table/main.gold.sales?tab=python`.
import { type Child, h, icon } from "./dom.js";
import { type Dataset, type Pipeline, splitName } from "./project.js";

export interface Route {
  readonly page: string;
  readonly id: string;
  readonly options: URLSearchParams;
}

export function currentRoute(): Route {
  const [, page = "", id = "", query] = /^#\/([^/?]*)\/?([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  const options = new URLSearchParams(query);
  try {
    return { page, id: decodeURIComponent(id), options };
  } catch {
    return { page, id, options };
  }
}

/** The choices about the graph stay as the reader follows it. */
const CARRIED = ["views", "depth"];

export function hrefOf(target: Dataset | Pipeline): string {
  const [page, id] = "id" in target ? ["table", target.id] : ["pipeline", target.name];
  const options = new URLSearchParams([...currentRoute().options].filter(([name]) => CARRIED.includes(name)));
  // A lone surrogate cannot be encoded.
  const encoded = encodeURIComponent(id.replace(/\p{Cs}/gu, "\ufffd")).replaceAll("%2F", "/");
  return `#/${page}/${encoded}${options.size > 0 ? `?${options}` : ""}`;
}

/** This page, with one option changed. */
function hrefWith(name: string, value: string | undefined): string {
  const { options } = currentRoute();
  if (value === undefined) options.delete(name);
  else options.set(name, value);
  return `${location.hash.split("?")[0] || "#/"}${options.size > 0 ? `?${options}` : ""}`;
}

export function linkTo(target: Dataset | Pipeline, { isCurrent = false, inFull = false } = {}): HTMLElement {
  const name = "id" in target && !inFull ? splitName(target)[0] : target.name;
  const attributes = {
    class: "named",
    href: hrefOf(target),
    title: target.name,
    "aria-current": isCurrent ? "page" : undefined,
  };
  return h("a", attributes, icon(target.kind), h("span", {}, name));
}

/** Links that each set an option. The one that is focused stays so when the page is drawn again. */
export function choices(
  label: string,
  name: string,
  chosen: string,
  all: readonly (readonly [string, Child])[],
  style = "segments",
): HTMLElement {
  const links = all.map(([value, text]) =>
    h(
      "a",
      { href: hrefWith(name, value), id: `${name}-${value}`, "aria-current": value === chosen || undefined },
      text,
    ),
  );
  return h("nav", { class: style, "aria-label": label }, links);
}
