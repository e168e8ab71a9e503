// While the server does not run, no source file may look clean.

import * as vscode from "vscode";

export class Outage implements vscode.Disposable {
  private readonly marks = vscode.languages.createDiagnosticCollection("mgde-ir outage");
  private readonly listeners = [
    vscode.workspace.onDidOpenTextDocument((document) => {
      this.mark(document);
    }),
    vscode.workspace.onDidCloseTextDocument((document) => {
      this.marks.delete(document.uri);
    }),
  ];
  private message: string | undefined;

  constructor(private readonly sources: vscode.DocumentSelector) {}

  // Marks every source file, and raises one pop-up unless the message is the same as before.
  begin(message: string): void {
    if (message === this.message) {
      return;
    }
    this.message = message;
    vscode.workspace.textDocuments.forEach((document) => {
      this.mark(document);
    });
    const [setPath, retry] = ["Set Path", "Try Again"];
    // A pop-up would turn "[text](address)" in a path or a program's output into a link.
    void vscode.window.showErrorMessage(message.replaceAll("](", "] ("), setPath, retry).then((choice) => {
      if (choice === setPath) {
        void vscode.commands.executeCommand("workbench.action.openSettings", "mgde-ir.path");
      } else if (choice === retry) {
        void vscode.commands.executeCommand("mgde-ir.restart");
      }
    });
  }

  end(): void {
    this.message = undefined;
    this.marks.clear();
  }

  dispose(): void {
    vscode.Disposable.from(this.marks, ...this.listeners).dispose();
  }

  private mark(document: vscode.TextDocument): void {
    if (this.message !== undefined && vscode.languages.match(this.sources, document) > 0) {
      const mark = new vscode.Diagnostic(document.lineAt(0).range, `This file is not checked: ${this.message}`, vscode.DiagnosticSeverity.Warning);
      mark.source = "mgde-ir";
      mark.code = "not-checked";
      this.marks.set(document.uri, [mark]);
    }
  }
}
