// Which part of the lineage is drawn. A large project would be a hairball, so each drawing has a budget of nodes.
import { type Dataset, isStep, type Linked } from "./project.js";

const MOST_NODES = 48;

export type Direction = keyof Linked<unknown>;
export type Neighbours<T> = (node: T, direction: Direction) => readonly T[];

export const direct = <T extends Linked<T>>(node: T, direction: Direction): readonly T[] => node[direction];

/** The tables next to a dataset, through any views. */
export function tablesNextTo(node: Dataset, direction: Direction): Dataset[] {
  const reached = new Set(node[direction]);
  for (const each of reached) if (isStep(each)) for (const next of each[direction]) reached.add(next);
  return [...reached].filter((each) => !isStep(each) && each !== node);
}

/** What lies within `depth` tables of a dataset, upstream and downstream, the nearest first. */
export function around(centre: Dataset, depth: number, neighbours: Neighbours<Dataset>): Set<Dataset> {
  const shown = new Set([centre]);
  const queue: [Dataset, Direction, number][] = [
    [centre, "upstream", depth],
    [centre, "downstream", depth],
  ];
  // Each side has its own share, so that a table with a thousand sources still shows its readers.
  const left = { upstream: MOST_NODES / 2, downstream: MOST_NODES / 2 };
  for (const [node, direction, steps] of queue) {
    for (const next of steps > 0 ? neighbours(node, direction) : []) {
      if (shown.has(next) || left[direction]-- <= 0) continue;
      shown.add(next);
      queue.push([next, direction, isStep(next) ? steps : steps - 1]);
    }
  }
  return shown;
}

/** As many of `members` as fit, those that are linked together first, each with what it reads from elsewhere. */
export function firstGroups<T>(members: readonly T[], neighbours: Neighbours<T>): Set<T> {
  const isMember = new Set(members);
  const shown = new Set<T>();
  for (const first of members) {
    if (shown.has(first)) continue;
    const group = new Set([first]);
    for (const node of group) {
      if (!isMember.has(node) || group.size > MOST_NODES) continue;
      for (const next of neighbours(node, "upstream")) group.add(next);
      for (const next of neighbours(node, "downstream")) if (isMember.has(next)) group.add(next);
    }
    if (shown.size > 0 && new Set([...shown, ...group]).size > MOST_NODES) break;
    for (const node of [...group].slice(0, MOST_NODES)) shown.add(node);
  }
  return shown;
}
