// Finds repeated keys exactly, in bounded memory. A large file's keys are dealt by hash into parts in a scratch
// file, each small enough to check in memory; equal keys always meet in the same part. Keys are kept as bytes in
// buffers that are used again, since millions of strings in a Map take several times the room.
import { appendFileSync, closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import type { Pulse } from "../csv/text.js";

const BYTES_PER_PART = 2 * 1024 * 1024;
const MOST_PARTS = 1024;
const BLOCK = 16 * 1024;

// The offsets of an entry's fields. The rule and the key lie side by side, and are compared as one.
const [HASH, SIZE, ROW, RULE, KEY] = [0, 4, 8, 14, 16];

export interface Keys {
  /** @param rule Which uniqueness rule the key belongs to. */
  add(rule: number, key: string, row: number): void;
  /** Reports whatever repeats are still unreported. */
  finish(): void;
}

type OnRepeat = (rule: number, key: string, row: number, firstRow: number) => void;

/** @param scratch The path of a file that may be used and removed. */
export function trackKeys(fileBytes: number, scratch: string, pulse: Pulse, onRepeat: OnRepeat): Keys {
  const seen = entrySet(onRepeat);
  const count = Math.min(MOST_PARTS, Math.ceil(fileBytes / BYTES_PER_PART));
  const parts = Array.from({ length: count > 1 ? count : 0 }, () => ({
    block: Buffer.allocUnsafe(BLOCK) as Buffer,
    used: 0,
    /** The start and size of each of its blocks in the scratch file. */
    spilt: [] as number[],
  }));
  if (parts.length > 0) writeFileSync(scratch, "");
  let written = 0;
  const spill = (part: (typeof parts)[number]): void => {
    appendFileSync(scratch, part.block.subarray(0, part.used));
    part.spilt.push(written, part.used);
    written += part.used;
    part.used = 0;
  };
  let spare: Buffer = Buffer.alloc(0);

  return {
    add(rule, key, row) {
      const hash = hashOf(key);
      const most = KEY + key.length * 3;
      const part = parts.length > 0 ? parts[(hash >>> 2) % parts.length] : undefined;
      if (!part) {
        spare = withRoom(spare, most);
        writeEntry(spare, 0, hash, rule, key, row);
        return seen.add(spare, 0);
      }
      if (part.used + most > part.block.length) spill(part);
      part.block = withRoom(part.block, most);
      part.used += writeEntry(part.block, part.used, hash, rule, key, row);
      if (part.block.length === BLOCK) return;
      spill(part);
      part.block = Buffer.allocUnsafe(BLOCK);
    },
    finish() {
      if (parts.length === 0) return;
      parts.forEach(spill);
      const file = openSync(scratch, "r");
      try {
        for (const { spilt } of parts) {
          seen.clear();
          for (let index = 0; index < spilt.length; index += 2) {
            const size = spilt[index + 1] ?? 0;
            spare = withRoom(spare, size);
            readSync(file, spare, 0, size, spilt[index] ?? 0);
            for (let at = 0; at < size; at += spare.readUInt32LE(at + SIZE)) seen.add(spare, at);
            pulse();
          }
        }
      } finally {
        closeSync(file);
        rmSync(scratch, { force: true });
      }
    },
  };
}

function writeEntry(to: Buffer, at: number, hash: number, rule: number, key: string, row: number): number {
  const size = KEY + to.write(key, at + KEY);
  to.writeUInt32LE(hash, at + HASH);
  to.writeUInt32LE(size, at + SIZE);
  to.writeUIntLE(row, at + ROW, RULE - ROW);
  to.writeUInt16LE(rule, at + RULE);
  return size;
}

/** The buffer, or a larger one that starts with its bytes. */
function withRoom(buffer: Buffer, size: number): Buffer {
  return size <= buffer.length ? buffer : Buffer.concat([buffer], Math.max(size, buffer.length * 2));
}

/** A hash table with open addressing. A slot holds an entry's offset in `entries`, where 0 stands for none. */
function entrySet(onRepeat: OnRepeat): { add(from: Buffer, at: number): void; clear(): void } {
  let entries: Buffer = Buffer.alloc(1);
  let slots = new Uint32Array(64);
  let [used, count] = [1, 0];

  /** The slot that holds an equal entry, or else the free one where it would go. */
  const slotOf = (from: Buffer, at: number): number => {
    const hash = from.readUInt32LE(at + HASH);
    // The keys of one part have bits of their hashes in common, so the slot is drawn from all the bits.
    const start = Math.imul(hash, 0x9e3779b1) >>> (Math.clz32(slots.length) + 1);
    for (let slot = start; ; slot = (slot + 1) & (slots.length - 1)) {
      const other = slots[slot];
      if (!other) return slot;
      if (entries.readUInt32LE(other + HASH) !== hash) continue;
      const [end, otherEnd] = [at + from.readUInt32LE(at + SIZE), other + entries.readUInt32LE(other + SIZE)];
      if (from.compare(entries, other + RULE, otherEnd, at + RULE, end) === 0) return slot;
    }
  };
  return {
    add(from, at) {
      const slot = slotOf(from, at);
      const size = from.readUInt32LE(at + SIZE);
      const first = slots[slot];
      if (first) {
        const rowAt = (buffer: Buffer, start: number): number => buffer.readUIntLE(start + ROW, RULE - ROW);
        return onRepeat(
          from.readUInt16LE(at + RULE),
          from.toString("utf8", at + KEY, at + size),
          rowAt(from, at),
          rowAt(entries, first),
        );
      }
      entries = withRoom(entries, used + size);
      for (let byte = 0; byte < size; byte++) entries[used + byte] = from[at + byte] ?? 0;
      slots[slot] = used;
      used += size;
      if (++count * 2 < slots.length) return;
      const old = slots;
      slots = new Uint32Array(old.length * 2);
      for (const offset of old) if (offset) slots[slotOf(entries, offset)] = offset;
    },
    clear() {
      slots.fill(0);
      [used, count] = [1, 0];
    },
  };
}

/** FNV-1a, then mixed, so that every bit depends on every character. */
function hashOf(text: string): number {
  let value = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) value = Math.imul(value ^ text.charCodeAt(at), 0x01000193);
  value = Math.imul(value ^ (value >>> 15), 0x85ebca6b);
  return (value ^ (value >>> 13)) >>> 0;
}
