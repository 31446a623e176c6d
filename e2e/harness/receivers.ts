// Somewhere on loopback for the server to send mail and webhooks to.
import { once } from "node:events";
import { createServer as createWebServer } from "node:http";
import { type AddressInfo, type Server, createServer } from "node:net";
import { createInterface } from "node:readline";

/** Listens for as long as the test's process lives, without keeping it alive. */
async function addressOf(server: Server) {
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** As much of SMTP as takes a mail. While `isBusy`, it takes none. */
export async function mailServer() {
  const state = { address: "", isBusy: false, mails: [] as { to: string; text: string }[] };
  const server = createServer((socket) => {
    let to = "";
    let text: string | undefined;
    const answer = (line: string) => {
      if (text === undefined) {
        to = /^RCPT TO:<(.*)>/.exec(line)?.[1] ?? to;
        if (line !== "DATA") return state.isBusy && line.startsWith("MAIL") ? "451 busy" : "250 ok";
        text = "";
        return "354 go on";
      }
      if (line !== ".") return void (text += `${line}\n`);
      state.mails.push({ to, text: text.replaceAll("=\n", "") });
      text = undefined;
      return "250 taken";
    };
    socket.write("220 ready\r\n");
    createInterface({ input: socket, crlfDelay: Infinity })
      .on("error", () => socket.destroy())
      .on("line", (line) => {
        const reply = answer(line);
        if (reply) socket.write(`${reply}\r\n`);
      });
  });
  state.address = await addressOf(server);
  return state;
}

/** Answers every webhook with `status`. */
export async function webhookReceiver(status: number) {
  const state = { address: "", status };
  const server = createWebServer((request, response) => {
    request.resume().on("end", () => response.writeHead(state.status).end());
  });
  state.address = await addressOf(server);
  return state;
}
