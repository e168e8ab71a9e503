// A user's first session with the packaged extension. Each step starts where the last one ended.

import * as assert from "node:assert/strict";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { after, before, test } from "node:test";
import { setting, Workbench, write } from "./workbench";

const home = fs.mkdtempSync(path.join(os.tmpdir(), "mgde-vscode-"));
const project = path.join(home, "project");
const program = path.join(home, "mgde-ir");
const code = new Workbench();
const gone = { state: "detached" } as const;

function source(name: string, body: string, header = "math.h"): void {
  write(path.join(project, `${name}.c`), `#include <${header}>\n\ndouble ${name}(double x) {\nreturn ${body};\n}\n`);
}

function step(name: string, run: () => Promise<void>): void {
  void test(name, async () => {
    try {
      await run();
    } catch (error) {
      await code.photograph(`failed-${name.replaceAll(/\W+/g, "-")}`);
      throw error;
    }
  });
}

before(async () => {
  source("gain", "(exp(x) - 1) / x");
  source("drop", "ONE - cos(x)", "units.h");
  source("rise", "log(1 + x)");
  write(path.join(project, "include/units.h"), "#include <math.h>\n#define ONE 1\n");
  process.once("SIGINT", () => process.exit(130));
  process.once("exit", () => {
    code.killServer();
    fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  });
  await code.start(home, project, { "mgde-ir.path": program });
});

after(() => code.stop());

step("a missing program is said once, and marks the file", async () => {
  await code.open("gain.c");
  await code.problem(/not checked: .*mgde-ir was not found/).waitFor();
  const retry = code.page.getByRole("button", { name: "Try Again" });
  await retry.waitFor();
  await code.photograph("missing");
  assert.equal((await code.popUps()).length, 1);
  fs.symlinkSync(setting("MGDE_IR"), program);
  await retry.click();
  await code.problem("cancellation in exp(x) - 1").waitFor();
  await code.problem("not checked").waitFor(gone);
});

step("the hover leads with the call", async () => {
  await code.open("gain.c");
  await code.goTo(4, 11);
  const hover = await code.hover();
  await code.photograph("hover");
  await code.page.keyboard.press("Escape");
  assert.match(hover, /^gain\(x\s=\s\S+\)\sreturns\s\S+;\sexact\sarithmetic\sgives.*cancellation/);
});

step("a half-typed spec is marked, and raises no pop-up", async () => {
  await code.goTo(2, 1);
  await code.page.keyboard.type("// mgde-spec: expm1(", { delay: 150 });
  await code.problem(/comment is not checked.*expm1\(/).waitFor();
  await code.photograph("spec");
  assert.equal(await code.problem("exp(x) - 1").filter({ hasText: "gain(x" }).count(), 1);
  assert.deepEqual(await code.popUps(), []);
  await code.page.keyboard.press("Shift+Home");
  await code.page.keyboard.press("Delete");
  await code.problem("comment is not checked").waitFor(gone);
});

step("a note beside a warning has no Ignore, and the rewrite mends the warning", async () => {
  await code.goTo(4, 11);
  const fixes = await code.quickFixes();
  await code.photograph("fixes");
  assert.deepEqual(
    fixes.filter((title) => /^(Ignore|Restrict)/.test(title)),
    ["Restrict gain to x >= 0.001 in mgde.toml", "Ignore cancellation in exp(x) - 1 here"],
  );
  await code.choose("Replace with expm1(x)");
  await code.problem("cancellation in exp(x) - 1").waitFor(gone);
});

step("a file that does not compile says why, until a database appears in build/Debug", async () => {
  await code.open("drop.c");
  await code.problem(/'units.h' file not found.*compile_commands.json/).waitFor();
  await code.photograph("uncompiled");
  const command = { directory: project, file: "drop.c", command: "cc -Iinclude -c drop.c" };
  write(path.join(project, "build/Debug/compile_commands.json"), JSON.stringify([command]));
  await code.problem("drop(x").waitFor();
  await code.problem("not checked").waitFor(gone);
  assert.deepEqual(await code.popUps(), []);
});

step("Restrict writes the range, and the warning goes", async () => {
  await code.open("rise.c");
  await code.problem("rise(x").waitFor();
  await code.goTo(4, 10);
  await code.quickFixes();
  await code.choose("Restrict");
  await code.problem("rise(x").waitFor(gone);
  await code.photograph("restricted");
  assert.match(fs.readFileSync(path.join(project, "mgde.toml"), "utf8"), /x=0\.001:inf/);
});

step("a server that dies is said once, and marks the file", async () => {
  await code.command("Notifications: Clear All Notifications");
  fs.rmSync(program);
  fs.writeFileSync(program, '#!/bin/sh\n[ "$1" = --version ]\n', { mode: 0o755 });
  await code.command("mgde-ir: Restart Server");
  await code.problem(/not checked: .*has stopped/).first().waitFor();
  await code.page.getByRole("button", { name: "Try Again" }).waitFor();
  await code.photograph("stopped");
  assert.equal((await code.popUps()).length, 1);
});
