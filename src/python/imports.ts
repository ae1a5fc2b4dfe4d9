// A module's imports, merged and sorted as isort does it.
import { INDENT, LINE_WIDTH } from "./layout.js";
import type { Import } from "./tree.js";

const STANDARD_LIBRARY = new Set(
  `_thread abc aifc antigravity argparse array ast asynchat asyncio asyncore atexit audioop base64 bdb binascii
  bisect builtins bz2 cProfile calendar cgi cgitb chunk cmath cmd code codecs codeop collections colorsys
  compileall concurrent configparser contextlib contextvars copy copyreg crypt csv ctypes curses dataclasses
  datetime dbm decimal difflib dis distutils doctest email encodings ensurepip enum errno faulthandler fcntl
  filecmp fileinput fnmatch fractions ftplib functools gc genericpath getopt getpass gettext glob graphlib grp
  gzip hashlib heapq hmac html http idlelib imaplib imghdr imp importlib inspect io ipaddress itertools json
  keyword lib2to3 linecache locale logging lzma mailbox mailcap marshal math mimetypes mmap modulefinder msilib
  msvcrt multiprocessing netrc nis nntplib nt ntpath nturl2path numbers opcode operator optparse os ossaudiodev
  pathlib pdb pickle pickletools pipes pkgutil platform plistlib poplib posix posixpath pprint profile pstats pty
  pwd py_compile pyclbr pydoc pydoc_data pyexpat queue quopri random re readline reprlib resource rlcompleter
  runpy sched secrets select selectors shelve shlex shutil signal site smtpd smtplib sndhdr socket socketserver
  spwd sqlite3 sre_compile sre_constants sre_parse ssl stat statistics string stringprep struct subprocess sunau
  symtable sys sysconfig syslog tabnanny tarfile telnetlib tempfile termios textwrap this threading time timeit
  tkinter token tokenize tomllib trace traceback tracemalloc tty turtle turtledemo types typing unicodedata
  unittest urllib uu uuid venv warnings wave weakref webbrowser winreg winsound wsgiref xdrlib xml xmlrpc zipapp
  zipfile zipimport zlib zoneinfo`.split(/\s+/),
);

export const isStandardModule = (module: string): boolean => STANDARD_LIBRARY.has(module.split(".")[0] ?? "");

function section(module: string): number {
  return module === "__future__" ? 0 : module.startsWith(".") ? 3 : isStandardModule(module) ? 1 : 2;
}

/** Text that sorts without regard to case first, and with `v2` before `v10`. */
function natural(word: string): string {
  const padded = word.replace(/\d+/g, (digits) => (digits.startsWith("0") ? `/${digits}` : digits.padStart(20, "0")));
  return `${padded.toLowerCase()} ${padded} `;
}

/** Everything, then constants, classes and the rest. */
function rank(name: string): number {
  return name === "*" ? 0 : name.length > 1 && /^[^a-z]*[A-Z][^a-z]*$/.test(name) ? 1 : /^[A-Z]/.test(name) ? 2 : 3;
}

function sortKey({ module, name, alias = "" }: Import): string {
  const member = name === undefined ? "" : rank(name) + natural(name);
  return `${section(module)}${name === undefined ? 0 : 1}${natural(module)}${member}${alias}`;
}

function sorted(imports: readonly Import[]): Import[] {
  const unique = new Map(imports.map((each) => [sortKey(each), each]));
  return [...unique].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, each]) => each);
}

function format(imports: readonly Import[]): string {
  const statements = new Map<string, { module: string; members: string[]; plain?: string }>();
  for (const { module, name, alias } of sorted(imports)) {
    const renamed = alias === undefined ? "" : ` as ${alias}`;
    // Names from one module share a statement, unless they are renamed.
    const key = name === undefined || name === "*" || renamed ? `${module} ${name}${renamed}` : module;
    const statement = statements.get(key) ?? { module, members: [] };
    if (name === undefined) statement.plain = `import ${module}${renamed}\n`;
    else statement.members.push(name + renamed);
    statements.set(key, statement);
  }
  let printed = "";
  let previous: number | undefined;
  for (const { module, members, plain } of statements.values()) {
    if (previous !== undefined && previous !== section(module)) printed += "\n";
    previous = section(module);
    const line = `from ${module} import ${members.join(", ")}`;
    if (plain) printed += plain;
    else if (line.length <= LINE_WIDTH || members[0] === "*") printed += `${line}\n`;
    else printed += `from ${module} import (\n${members.map((member) => `${INDENT}${member},\n`).join("")})\n`;
  }
  return printed;
}

/** Most files of a project import the same few things. */
const printedBefore = new Map<string, string>();

export function printImports(imports: readonly Import[]): string {
  const distinct = [...new Set(imports)];
  let key = "";
  for (const { module, name, alias } of distinct) key += `${module} ${name ?? ""} ${alias ?? ""},`;
  let printed = printedBefore.get(key);
  if (printed === undefined) {
    if (printedBefore.size >= 1000) printedBefore.clear();
    printed = format(distinct);
    printedBefore.set(key, printed);
  }
  return printed;
}
