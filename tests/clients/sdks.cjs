// node sdks.cjs CLIENT plain|stream: a tool loop on a vendor's official SDK, which finds the mock
// by the environment alone. It prints the model's last words, and why it stopped if it was cut.

const realFetch = globalThis.fetch;
globalThis.fetch = (url, options) => {
  if (new URL(url.url ?? url).hostname !== "127.0.0.1") throw new Error(`not on loopback: ${url}`);
  return realFetch(url, options);
};

const model = "small";
const system = "Be brief.";
const question = "Do I need a coat?";
const name = "forecast";
const schema = { type: "object", properties: { city: { type: "string" } } };
const forecast = (input) => `3 degrees in ${input.city}`;

async function chat(streams) {
  const { OpenAI } = require("openai");
  const completions = new OpenAI().chat.completions;
  const messages = [
    { role: "system", content: system },
    { role: "user", content: question },
  ];
  const tools = [{ type: "function", function: { name, parameters: schema } }];
  for (;;) {
    const request = { model, messages, tools };
    const reply = await (streams
      ? completions.stream({ ...request, stream_options: { include_usage: true } }).finalChatCompletion()
      : completions.create(request));
    const [{ message, finish_reason }] = reply.choices;
    if (!message.tool_calls?.length) return { text: message.content, isCut: finish_reason === "length" };
    messages.push(message);
    for (const call of message.tool_calls) {
      const content = forecast(JSON.parse(call.function.arguments));
      messages.push({ role: "tool", tool_call_id: call.id, content });
    }
  }
}

async function responses(streams) {
  const { OpenAI } = require("openai");
  const client = new OpenAI().responses;
  const input = [{ role: "user", content: question }];
  const tools = [{ type: "function", name, parameters: schema }];
  for (;;) {
    const request = { model, instructions: system, input, tools };
    let streamed = "";
    const reply = await (streams
      ? client
          .stream(request)
          .on("response.output_text.delta", (event) => (streamed += event.delta))
          .finalResponse()
      : client.create(request));
    const calls = reply.output.filter((item) => item.type === "function_call");
    const text = streams ? streamed : reply.output_text;
    if (!calls.length) return { text, isCut: reply.status === "incomplete" };
    input.push(...reply.output);
    for (const call of calls) {
      const output = forecast(JSON.parse(call.arguments));
      input.push({ type: "function_call_output", call_id: call.call_id, output });
    }
  }
}

async function anthropic(streams) {
  const { Anthropic } = require("@anthropic-ai/sdk");
  const client = new Anthropic().messages;
  const messages = [{ role: "user", content: question }];
  const tools = [{ name, input_schema: schema }];
  for (;;) {
    const request = { model, max_tokens: 100, system, messages, tools };
    const reply = await (streams ? client.stream(request).finalMessage() : client.create(request));
    const calls = reply.content.filter((block) => block.type === "tool_use");
    if (!calls.length) return { text: reply.content[0].text, isCut: reply.stop_reason === "max_tokens" };
    const result = (call) => ({ type: "tool_result", tool_use_id: call.id, content: forecast(call.input) });
    messages.push({ role: "assistant", content: reply.content }, { role: "user", content: calls.map(result) });
  }
}

async function gemini(streams) {
  const { GoogleGenAI } = require("@google/genai");
  const client = new GoogleGenAI({ httpOptions: { retryOptions: { attempts: 3, initialDelay: 0.01 } } });
  const tools = [{ functionDeclarations: [{ name, parametersJsonSchema: schema }] }];
  const conversation = client.chats.create({ model, config: { systemInstruction: system, tools } });
  let message = question;
  for (;;) {
    const chunks = streams
      ? await conversation.sendMessageStream({ message })
      : [await conversation.sendMessage({ message })];
    const parts = [];
    let reason;
    for await (const chunk of chunks) {
      parts.push(...chunk.candidates[0].content.parts);
      reason = chunk.candidates[0].finishReason;
    }
    const calls = parts.flatMap((part) => part.functionCall ?? []);
    if (!calls.length) return { text: parts.map((part) => part.text).join(""), isCut: reason === "MAX_TOKENS" };
    message = calls.map(({ id, args }) => ({ functionResponse: { id, name, response: { output: forecast(args) } } }));
  }
}

const [client, mode] = process.argv.slice(2);
({ chat, responses, anthropic, gemini })[client](mode === "stream").then(
  ({ text, isCut }) => console.log(isCut ? `${text} (cut)` : text),
  (error) => {
    console.log(`failed: ${error.status ?? "no status"} ${error.message}`);
    process.exitCode = 1;
  },
);
