"use strict";
// A real VS Code, served by code-server on the loopback address and shown in Chromium.
var __createBinding = (this && this.__createBinding) || (Object.create ? (function(o, m, k, k2) {
    if (k2 === undefined) k2 = k;
    var desc = Object.getOwnPropertyDescriptor(m, k);
    if (!desc || ("get" in desc ? !m.__esModule : desc.writable || desc.configurable)) {
      desc = { enumerable: true, get: function() { return m[k]; } };
    }
    Object.defineProperty(o, k2, desc);
}) : (function(o, m, k, k2) {
    if (k2 === undefined) k2 = k;
    o[k2] = m[k];
}));
var __setModuleDefault = (this && this.__setModuleDefault) || (Object.create ? (function(o, v) {
    Object.defineProperty(o, "default", { enumerable: true, value: v });
}) : function(o, v) {
    o["default"] = v;
});
var __importStar = (this && this.__importStar) || (function () {
    var ownKeys = function(o) {
        ownKeys = Object.getOwnPropertyNames || function (o) {
            var ar = [];
            for (var k in o) if (Object.prototype.hasOwnProperty.call(o, k)) ar[ar.length] = k;
            return ar;
        };
        return ownKeys(o);
    };
    return function (mod) {
        if (mod && mod.__esModule) return mod;
        var result = {};
        if (mod != null) for (var k = ownKeys(mod), i = 0; i < k.length; i++) if (k[i] !== "default") __createBinding(result, mod, k[i]);
        __setModuleDefault(result, mod);
        return result;
    };
})();
Object.defineProperty(exports, "__esModule", { value: true });
exports.Workbench = void 0;
exports.setting = setting;
exports.write = write;
const node_child_process_1 = require("node:child_process");
const node_crypto_1 = require("node:crypto");
const fs = __importStar(require("node:fs"));
const path = __importStar(require("node:path"));
const playwright_core_1 = require("playwright-core");
// This only bounds a step that would otherwise hang.
const patience = 90_000;
function setting(name) {
    const value = process.env[name];
    if (value === undefined) {
        throw new Error(`${name} is not set; run scripts/test-vscode`);
    }
    return value;
}
function write(file, text) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
}
function addressOf(server) {
    return new Promise((resolve, reject) => {
        let log = "";
        server.stdout?.on("data", (chunk) => {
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
class Workbench {
    server;
    browser;
    page;
    // Everything that VS Code stores goes under home.
    async start(home, folder, settings) {
        const data = path.join(home, "data");
        write(path.join(data, "Machine/settings.json"), JSON.stringify(settings));
        write(path.join(data, "User/settings.json"), JSON.stringify({ "workbench.startupEditor": "none", "files.autoSave": "off", "editor.autoClosingBrackets": "never", "git.enabled": false }));
        const password = (0, node_crypto_1.randomUUID)();
        const env = { PATH: process.env.PATH, HOME: home, PASSWORD: password, EXTENSIONS_GALLERY: "{}" };
        const args = [setting("CODE_SERVER"), "--user-data-dir", data];
        (0, node_child_process_1.execFileSync)(process.execPath, [...args, "--install-extension", setting("VSIX")], { env, timeout: patience });
        args.push("--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check", "--disable-workspace-trust", "--disable-proxy");
        this.server = (0, node_child_process_1.spawn)(process.execPath, args, { env, detached: true, stdio: ["ignore", "pipe", "inherit"] });
        const address = await addressOf(this.server);
        this.browser = await playwright_core_1.chromium.launch({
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
    async stop() {
        this.killServer();
        await this.browser?.close();
    }
    killServer() {
        if (this.server?.pid !== undefined && this.server.exitCode === null) {
            process.kill(-this.server.pid, "SIGKILL"); // with the extension host and the language server
        }
        this.server = undefined;
    }
    async open(file) {
        await this.page.getByRole("treeitem", { name: file }).locator(".explorer-item").click();
        await this.page.locator(`.monaco-editor[data-uri$="/${file}"] .view-line`).first().click();
    }
    async command(title) {
        await this.page.keyboard.press("F1");
        await this.page.locator(".quick-input-box input").fill(`>${title}`);
        await this.page.locator(".quick-input-list .monaco-list-row", { hasText: title }).first().click();
    }
    async goTo(line, column) {
        for (const key of ["Control+Home", ...Array(line - 1).fill("ArrowDown"), ...Array(column - 1).fill("ArrowRight")]) {
            await this.page.keyboard.press(key);
        }
    }
    // The lines of the Problems panel with this text.
    problem(text) {
        return this.page.locator(".markers-panel .marker-message-details-container", { hasText: text });
    }
    popUps() {
        return this.page.locator(".notifications-toasts .notification-list-item-message").allInnerTexts();
    }
    async hover() {
        await this.page.keyboard.press("Control+K");
        await this.page.keyboard.press("Control+I");
        const hover = this.page.locator(".monaco-editor .monaco-hover:visible");
        await hover.locator(".markdown-hover").first().waitFor();
        return hover.innerText();
    }
    async quickFixes() {
        await this.page.keyboard.press("Control+.");
        const rows = this.page.locator(".action-widget .monaco-list-row.action .title");
        await rows.first().waitFor();
        return rows.allInnerTexts();
    }
    async choose(title) {
        for (const row of await this.page.locator(".action-widget .monaco-list-row.action").all()) {
            if ((await row.innerText()).includes(title)) {
                await this.page.keyboard.press("Enter");
                return;
            }
            await this.page.keyboard.press("ArrowDown");
        }
        throw new Error(`no quick fix is named ${title}`);
    }
    async photograph(name) {
        await this.page.screenshot({ path: path.join(setting("SCREENSHOTS"), `${name}.png`) });
    }
}
exports.Workbench = Workbench;
