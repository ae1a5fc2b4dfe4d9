// Order and cycles in any graph, in linear time and without recursion.

export type Edges<T> = (node: T) => readonly T[];

export interface Order<T> {
  /** Every node, after those that it depends on, as far as cycles allow. */
  readonly sorted: T[];
  /** A shortest cycle from each tangle of nodes: each depends on the next, and the last is the first again. */
  readonly cycles: T[][];
  /** Nodes that can run side by side, first to last. The nodes of a tangle share a stage. */
  readonly stages: T[][];
}

interface Visit<T> {
  readonly node: T;
  readonly edges: readonly T[];
  readonly index: number;
  low: number;
  next: number;
  /** Set once the node's tangle is complete. */
  stage: number;
}

/** Tarjan's strongly connected components. Within a stage, nodes keep the order in which they were given. */
export function order<T>(nodes: readonly T[], dependsOn: Edges<T>): Order<T> {
  const visits = new Map<T, Visit<T>>();
  const path: Visit<T>[] = [];
  const open: Visit<T>[] = [];
  const result: Order<T> = { sorted: [], cycles: [], stages: [] };
  const enter = (node: T): void => {
    const visit = { node, edges: dependsOn(node), index: visits.size, low: visits.size, next: 0, stage: -1 };
    visits.set(node, visit);
    path.push(visit);
    open.push(visit);
  };
  const close = (root: Visit<T>): void => {
    const tangle = open.splice(open.lastIndexOf(root));
    let stage = 0;
    for (const { edges } of tangle)
      for (const edge of edges) stage = Math.max(stage, (visits.get(edge)?.stage ?? -1) + 1);
    for (const visit of tangle) {
      visit.stage = stage;
      result.sorted.push(visit.node);
    }
    if (tangle.length === 1 && !root.edges.includes(root.node)) return;
    result.cycles.push(shortestCycle(root.node, new Set(tangle.map(({ node }) => node)), dependsOn));
  };
  for (const node of nodes) {
    if (!visits.has(node)) enter(node);
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      const edge = visit.edges[visit.next];
      const seen = edge === undefined ? undefined : visits.get(edge);
      if (edge === undefined) {
        path.pop();
        if (visit.low === visit.index) close(visit);
      } else if (!seen) enter(edge);
      else {
        visit.next++;
        if (seen.stage < 0) visit.low = Math.min(visit.low, seen.low);
      }
    }
  }
  for (const node of nodes) {
    const stage = visits.get(node)?.stage ?? 0;
    result.stages[stage] ??= [];
    result.stages[stage].push(node);
  }
  return result;
}

function shortestCycle<T>(start: T, within: ReadonlySet<T>, dependsOn: Edges<T>): T[] {
  const cameFrom = new Map<T, T>();
  const queue = [start];
  for (const node of queue) {
    for (const edge of dependsOn(node)) {
      if (!within.has(edge) || cameFrom.has(edge)) continue;
      cameFrom.set(edge, node);
      queue.push(edge);
    }
  }
  const cycle = [start];
  for (let node = cameFrom.get(start); node !== undefined && node !== start; node = cameFrom.get(node))
    cycle.push(node);
  return [...cycle, start].reverse();
}

/** The given nodes, and all that lie within `depth` edges of them. */
export function reachable<T>(from: Iterable<T>, edges: Edges<T>, depth = Number.POSITIVE_INFINITY): Set<T> {
  const distances = new Map([...from].map((node) => [node, 0]));
  for (const [node, distance] of distances) {
    if (distance < depth) for (const edge of edges(node)) if (!distances.has(edge)) distances.set(edge, distance + 1);
  }
  return new Set(distances.keys());
}

/** The same edges, the other way round. */
export function reversed<T>(nodes: Iterable<T>, edges: Edges<T>): Edges<T> {
  const back = new Map<T, T[]>();
  for (const node of nodes) for (const edge of edges(node)) if (!back.get(edge)?.push(node)) back.set(edge, [node]);
  return (node) => back.get(node) ?? [];
}
