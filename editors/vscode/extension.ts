// Starts the project's own `penstock lsp`, so that the editor and the command line always agree.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { commands, EventEmitter, type ExtensionContext, languages, Uri, ViewColumn, window, workspace } from "vscode";
import { type Executable, LanguageClient } from "vscode-languageclient/node.js";

const PREVIEW = "penstock-preview";
let client: LanguageClient | undefined;

function server(): Executable {
  // On Windows npm installs a command as a batch file, which only a shell can run.
  const shell = process.platform === "win32";
  const installed = workspace.workspaceFolders
    ?.map(({ uri }) => join(uri.fsPath, "node_modules", ".bin", shell ? "penstock.cmd" : "penstock"))
    .find((path) => existsSync(path));
  const command = workspace.getConfiguration("penstock").get<string>("path") || (installed ?? "penstock");
  return { command: shell ? `"${command}"` : command, args: ["lsp"], options: { shell } };
}

async function restart(): Promise<void> {
  await deactivate();
  client = new LanguageClient("penstock", "Penstock", server(), {
    documentSelector: [{ scheme: "file", pattern: "**/*.{yaml,yml,json,sql,ddl,py}" }],
    initializationOptions: workspace.getConfiguration("penstock"),
  });
  try {
    await client.start();
  } catch {
    window.showErrorMessage(
      "Penstock could not be started. Install it, or set penstock.path, then run “Penstock: Restart Language Server”.",
    );
  }
  await commands.executeCommand("setContext", "penstock.running", client.isRunning());
}

async function showPreview(): Promise<void> {
  const source = window.activeTextEditor?.document.uri;
  if (source?.scheme !== "file") return;
  const uri = Uri.from({ scheme: PREVIEW, path: `${source.path}.py`, query: source.toString() });
  await window.showTextDocument(uri, { viewColumn: ViewColumn.Beside, preserveFocus: true });
}

export async function activate({ subscriptions }: ExtensionContext): Promise<void> {
  const changed = new EventEmitter<Uri>();
  const refreshPreviews = (): void => {
    for (const { uri } of workspace.textDocuments) if (uri.scheme === PREVIEW) changed.fire(uri);
  };
  subscriptions.push(
    commands.registerCommand("penstock.preview", showPreview),
    commands.registerCommand("penstock.restart", restart),
    workspace.registerTextDocumentContentProvider(PREVIEW, {
      onDidChange: changed.event,
      provideTextDocumentContent: async ({ query }) =>
        (await client?.sendRequest<{ text: string }>("penstock/preview", { uri: query }))?.text,
    }),
    // The server answers every edit with diagnostics, so they say when the code may have changed.
    languages.onDidChangeDiagnostics(({ uris }) => uris.some(({ scheme }) => scheme === "file") && refreshPreviews()),
    workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration("penstock") && restart().then(refreshPreviews),
    ),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}
