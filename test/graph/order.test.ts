import fc from "fast-check";
import { expect, test } from "vitest";
import { order, reachable } from "../../src/graph/order.js";

test("in any graph, stages respect the edges and every tangle gives a true cycle", () => {
  const graphs = fc.array(fc.uniqueArray(fc.nat(7), { maxLength: 2 }), { minLength: 8, maxLength: 8 });
  const holds = fc.property(graphs, (edges) => {
    const nodes = [...edges.keys()];
    const next = (node) => edges[node];
    const leadsTo = (from, to) => reachable(next(from), next).has(to);
    const { sorted, stages, cycles } = order(nodes, next);
    const stageOf = (node) => stages.findIndex((stage) => stage.includes(node));
    expect(stages.flat().sort()).toEqual(nodes);
    for (const node of nodes) {
      for (const upstream of next(node).filter((each) => !leadsTo(each, node))) {
        expect(stageOf(upstream)).toBeLessThan(stageOf(node));
        expect(sorted.indexOf(upstream)).toBeLessThan(sorted.indexOf(node));
      }
      const tangles = cycles.filter(([first]) => leadsTo(node, first) && leadsTo(first, node));
      expect(tangles.length).toBe(Number(leadsTo(node, node)));
    }
    for (const cycle of cycles) {
      expect(cycle.at(-1)).toBe(cycle[0]);
      for (const [index, node] of cycle.slice(1).entries()) expect(next(cycle[index])).toContain(node);
    }
  });
  fc.assert(holds, { seed: 3, numRuns: 150 });
});

test("a chain may be of any length", () => {
  const nodes = Array.from({ length: 30_000 }, (_, index) => index);
  expect(order(nodes, (node) => (node + 1 < nodes.length ? [node + 1] : [])).stages).toHaveLength(nodes.length);
});
