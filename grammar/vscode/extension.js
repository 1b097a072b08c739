const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
  const command = vscode.workspace.getConfiguration("hubdsl").get("path");
  // No `transport`: the default is stdio, and naming it would add a `--stdio` argument.
  client = new LanguageClient("hubdsl", "hubdsl", { command, args: ["lsp"] }, { documentSelector: [{ language: "hub" }] });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Could not start "${command} lsp". Install hubdsl, or set hubdsl.path.`);
  }
}

exports.activate = (context) => {
  // The server reads the files that a model names, and a folder's settings can name the program.
  if (vscode.workspace.isTrusted) return start();
  context.subscriptions.push(vscode.workspace.onDidGrantWorkspaceTrust(start));
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
