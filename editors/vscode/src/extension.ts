// Starts `mgde-ir lsp` once there is something for it to show, and again when its settings change.

import { execFile } from "node:child_process";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import { CloseAction, ErrorAction, LanguageClient, State, type ErrorHandler, type Middleware } from "vscode-languageclient/node";
import { Outage } from "./outage";

// Fortran, HIP and OpenCL go by extension, since VS Code has no such languages without a further extension.
const sources = [
  { scheme: "file", language: "c" },
  { scheme: "file", language: "cpp" },
  { scheme: "file", language: "cuda-cpp" },
  { scheme: "file", language: "rust" },
  { scheme: "file", pattern: "**/*.{f,for,fpp,f90,f95,f03,f08,F,FOR,FPP,F90,F95,F03,F08,hip,cl}" },
];

let client: LanguageClient | undefined;
let pending: Promise<void> = Promise.resolve();

export function activate(context: vscode.ExtensionContext): void {
  const output = vscode.window.createOutputChannel("mgde-ir");
  const outage = new Outage(sources);
  const inTurn = (step: () => Promise<void>): void => {
    pending = pending.then(step).catch((error: unknown) => {
      output.appendLine(String(error));
    });
  };
  const startIfNeeded = (): void => {
    inTurn(() => start(output, outage));
  };
  const restart = (): void => {
    inTurn(async () => {
      outage.end();
      await stop();
    });
    startIfNeeded();
  };
  context.subscriptions.push(
    output,
    outage,
    vscode.commands.registerCommand("mgde-ir.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidOpenTextDocument(startIfNeeded),
    vscode.workspace.onDidSaveTextDocument(startIfNeeded),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("mgde-ir")) {
        restart();
      }
    }),
  );
  startIfNeeded();
}

export async function deactivate(): Promise<void> {
  await pending;
  await stop();
}

async function start(outputChannel: vscode.OutputChannel, outage: Outage): Promise<void> {
  const settings = vscode.workspace.getConfiguration("mgde-ir");
  const report = settings.get<string>("report", "");
  const hasSource = vscode.workspace.textDocuments.some((document) => vscode.languages.match(sources, document) > 0);
  if (client !== undefined || (report === "" && !hasSource)) {
    return;
  }
  const command = settings.get<string>("path", "").replace(/^~(?=\/)/, () => os.homedir()) || "mgde-ir";
  // The server starts outside the workspace, so that a relative command cannot name one of its files.
  const cwd = os.homedir();
  const fault = await faultOf(command, cwd);
  if (fault !== undefined) {
    outage.begin(`${command} ${fault}. Install mgde-ir, or give its path in the setting mgde-ir.path.`);
    return;
  }
  const root = vscode.workspace.workspaceFolders?.at(0)?.uri.fsPath ?? cwd;
  const args = report === "" ? ["lsp"] : ["lsp", `--report=${path.resolve(root, report)}`];
  if (settings.get<boolean>("cargo", false) && vscode.workspace.isTrusted) {
    args.push("--cargo");
  }
  const documentSelector = report === "" ? sources : [{ scheme: "file" }];
  const stopped = (): void => {
    outage.begin(`${command} has stopped. The mgde-ir channel of the Output panel says why; then run "mgde-ir: Restart Server".`);
  };
  const options = { documentSelector, outputChannel, middleware, errorHandler: restartTwice(stopped), initializationFailedHandler: () => false };
  client = new QuietClient("mgde-ir", "mgde-ir", { command, args, options: { cwd } }, options);
  client.onDidChangeState(({ newState }) => {
    if (newState === State.Running) {
      outage.end();
    }
  });
  await client.start().catch(stopped);
}

const middleware: Middleware = {
  // Plain text arrives with spaces that cannot break, so its lines would wrap inside words.
  provideHover: async (document, position, token, next) => {
    const hover = await next(document, position, token);
    for (const part of hover?.contents ?? []) {
      if (part instanceof vscode.MarkdownString) {
        part.value = part.value.replaceAll("&nbsp;", " ");
      }
    }
    return hover;
  },
  // VS Code would put a note that lies under a warning at the head of its hover. The hover's own text still has the note.
  handleDiagnostics: (uri, marks, next) => {
    const warnings = marks.filter((mark) => mark.severity === vscode.DiagnosticSeverity.Warning);
    const isCovered = (mark: vscode.Diagnostic): boolean => warnings.some((warning) => warning.range.contains(mark.range));
    next(uri, marks.filter((mark) => mark.severity !== vscode.DiagnosticSeverity.Hint || mark.code === "not-analysed" || !isCovered(mark)));
  },
};

// The library would raise several pop-ups for one outage, none of which names the cure.
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown, notify?: boolean | "force"): void {
    super.error(message, data, notify !== "force" && this.isRunning() && (notify ?? true));
  }
}

function restartTwice(giveUp: () => void): ErrorHandler {
  let restarts = 0;
  return {
    error: () => ({ action: ErrorAction.Continue, handled: true }),
    closed: () => {
      if (restarts++ < 2) {
        return { action: CloseAction.Restart, handled: true };
      }
      giveUp();
      return { action: CloseAction.DoNotRestart, handled: true };
    },
  };
}

// Says why a program does not run, if it does not.
function faultOf(command: string, cwd: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    execFile(command, ["--version"], { cwd, timeout: 30_000 }, (error, _, messages) => {
      if (error === null) {
        resolve(undefined);
      } else {
        resolve(error.code === "ENOENT" ? "was not found" : `does not run (${(messages || error.message).split("\n", 1).join()})`);
      }
    });
  });
}

async function stop(): Promise<void> {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) {
    await stopping.dispose();
  }
}
