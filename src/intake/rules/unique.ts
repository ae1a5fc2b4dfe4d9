// Finds repeated keys exactly, in bounded memory. A large file's keys are dealt by hash into scratch files,
// each small enough to check in memory; equal keys always meet in the same one.
import { appendFileSync, rmSync, writeFileSync } from "node:fs";
import { csvLine, readRecords } from "../csv/records.js";
import { type Pulse, readText } from "../csv/text.js";

const BYTES_PER_PART = 4 * 1024 * 1024;
const MOST_PARTS = 1024;
const BUFFER = 8 * 1024;

export interface Keys {
  /** @param rule Which uniqueness rule the key belongs to. */
  add(rule: number, key: string, row: number): void;
  /** Reports whatever repeats are still unreported. */
  finish(): void;
}

type OnRepeat = (rule: number, key: string, row: number, firstRow: number) => void;

function keysInMemory(onRepeat: OnRepeat): Keys {
  const seen: Map<string, number>[] = [];
  return {
    add(rule, key, row) {
      seen[rule] ??= new Map();
      const first = seen[rule].get(key);
      if (first === undefined) seen[rule].set(key, row);
      else onRepeat(rule, key, row, first);
    },
    finish() {},
  };
}

/** @param scratch The start of the paths of scratch files. */
export function trackKeys(fileBytes: number, scratch: string, pulse: Pulse, onRepeat: OnRepeat): Keys {
  const count = Math.min(MOST_PARTS, Math.ceil(fileBytes / BYTES_PER_PART));
  if (count <= 1) return keysInMemory(onRepeat);
  const parts = Array.from({ length: count }, (_, at) => ({
    path: scratch + at,
    buffer: Buffer.allocUnsafe(BUFFER),
    used: 0,
  }));
  for (const part of parts) writeFileSync(part.path, "");
  const flush = (part: (typeof parts)[number]): void => {
    appendFileSync(part.path, part.buffer.subarray(0, part.used));
    part.used = 0;
  };
  return {
    add(rule, key, row) {
      const part = parts[hash(key) % count];
      if (!part) return;
      // Base 36 keeps the engine's cache of number strings, which outlives the young heap, out of it.
      const line = `${rule},${row.toString(36)},${csvLine([key])}`;
      if (part.used + line.length * 3 > BUFFER) flush(part);
      if (line.length * 3 > BUFFER) appendFileSync(part.path, line);
      else part.used += part.buffer.write(line, part.used);
    },
    finish() {
      for (const part of parts) {
        flush(part);
        const keys = keysInMemory(onRepeat);
        const text = readText(part.path, { name: "utf-8", assumed: false }, pulse);
        for (const records of readRecords(text, { delimiter: ",", trim: false })) {
          for (const [rule, row = "", key = ""] of records) keys.add(Number(rule), key, Number.parseInt(row, 36));
        }
        rmSync(part.path);
      }
    },
  };
}

/** FNV-1a. */
function hash(text: string): number {
  let value = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) value = Math.imul(value ^ text.charCodeAt(at), 0x01000193);
  return value >>> 8;
}
