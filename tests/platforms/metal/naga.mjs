// node naga.mjs MODULE: reads SPIR-V in base 64, a module to a line, and answers each with a line of JSON.
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

const naga = await import(pathToFileURL(process.argv[2]));

function translated(code) {
  const module = naga.parseSpirv(code);
  const info = naga.validate(module);
  const metal = naga.writeMsl(module, info, { langVersion: [3, 1] });
  const hlsl = naga.writeHlsl(module, info, { shaderModel: "5_1" });
  module.free();
  info.free();
  return { metal, hlsl };
}

for await (const line of createInterface({ input: process.stdin })) {
  try {
    console.log(JSON.stringify(translated(Buffer.from(line, "base64"))));
  } catch (error) {
    console.log(JSON.stringify({ error: error.formatted ?? error.message }));
  }
}
