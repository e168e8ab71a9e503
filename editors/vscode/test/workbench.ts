// A real VS Code, served by code-server on the loopback address and shown in Chromium.

import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import * as path from "node:path";
import { chromium, type Browser, type Locator, type Page } from "playwright-core";

// This only bounds a step that would otherwise hang.
const patience = 90_000;

export function setting(name: string): string {
  const value = process.env[name];
  if (value === undefined) {
    throw new Error(`${name} is not set; run scripts/test-vscode`);
  }
  return value;
}

export function write(file: string, text: string): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

function addressOf(server: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let log = "";
    server.stdout?.on("data", (chunk: Buffer) => {
      log += chunk.toString();
      const address = /http:\/\/127\.0\.0\.1:\d+\//.exec(log);
      if (address !== null) {
        resolve(address[0]);
      }
    });
    server.on("exit", () => {
      reject(new Error(`code-server ended:\n${log}`));
    });
  });
}

export class Workbench {
  private server?: ChildProcess;
  private browser?: Browser;
  page!: Page;

  // Everything that VS Code stores goes under home.
  async start(home: string, folder: string, settings: object): Promise<void> {
    const data = path.join(home, "data");
    write(path.join(data, "Machine/settings.json"), JSON.stringify(settings));
    write(
      path.join(data, "User/settings.json"),
      JSON.stringify({ "workbench.startupEditor": "none", "files.autoSave": "off", "editor.autoClosingBrackets": "never", "git.enabled": false }),
    );
    const password = randomUUID();
    const env = { PATH: process.env.PATH, HOME: home, PASSWORD: password, EXTENSIONS_GALLERY: "{}" };
    const args = [setting("CODE_SERVER"), "--user-data-dir", data];
    execFileSync(process.execPath, [...args, "--install-extension", setting("VSIX")], { env, timeout: patience });
    args.push("--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check", "--disable-workspace-trust", "--disable-proxy");
    this.server = spawn(process.execPath, args, { env, detached: true, stdio: ["ignore", "pipe", "inherit"] });
    const address = await addressOf(this.server);
    this.browser = await chromium.launch({
      executablePath: setting("CHROMIUM"),
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.page = await this.browser.newPage({ viewport: { width: 1280, height: 800 }, locale: "en-US" });
    this.page.setDefaultTimeout(patience);
    await this.page.request.post(`${address}login`, { form: { password } });
    await this.page.goto(`${address}?folder=${encodeURIComponent(folder)}`);
    await this.page.locator(".explorer-item").first().waitFor();
    await this.page.keyboard.press("Control+Shift+M");
  }

  async stop(): Promise<void> {
    this.killServer();
    await this.browser?.close();
  }

  killServer(): void {
    if (this.server?.pid !== undefined && this.server.exitCode === null) {
      process.kill(-this.server.pid, "SIGKILL"); // with the extension host and the language server
    }
    this.server = undefined;
  }

  async open(file: string): Promise<void> {
    await this.page.getByRole("treeitem", { name: file }).locator(".explorer-item").click();
    await this.page.locator(`.monaco-editor[data-uri$="/${file}"] .view-line`).first().click();
  }

  async command(title: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${title}`);
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: title }).first().click();
  }

  async goTo(line: number, column: number): Promise<void> {
    for (const key of ["Control+Home", ...Array<string>(line - 1).fill("ArrowDown"), ...Array<string>(column - 1).fill("ArrowRight")]) {
      await this.page.keyboard.press(key);
    }
  }

  // The lines of the Problems panel with this text.
  problem(text: string | RegExp): Locator {
    return this.page.locator(".markers-panel .marker-message-details-container", { hasText: text });
  }

  popUps(): Promise<string[]> {
    return this.page.locator(".notifications-toasts .notification-list-item-message").allInnerTexts();
  }

  async hover(): Promise<string> {
    await this.page.keyboard.press("Control+K");
    await this.page.keyboard.press("Control+I");
    const hover = this.page.locator(".monaco-editor .monaco-hover:visible");
    await hover.locator(".markdown-hover").first().waitFor();
    return hover.innerText();
  }

  async quickFixes(): Promise<string[]> {
    await this.page.keyboard.press("Control+.");
    const rows = this.page.locator(".action-widget .monaco-list-row.action .title");
    await rows.first().waitFor();
    return rows.allInnerTexts();
  }

  async choose(title: string): Promise<void> {
    for (const row of await this.page.locator(".action-widget .monaco-list-row.action").all()) {
      if ((await row.innerText()).includes(title)) {
        await this.page.keyboard.press("Enter");
        return;
      }
      await this.page.keyboard.press("ArrowDown");
    }
    throw new Error(`no quick fix is named ${title}`);
  }

  async photograph(name: string): Promise<void> {
    await this.page.screenshot({ path: path.join(setting("SCREENSHOTS"), `${name}.png`) });
  }
}
