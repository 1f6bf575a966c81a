import { fromBase64 } from "onionwire/bytes";

/** The module that the command serves as files.js. */
interface Served {
  files: { name: string; base64: string }[];
}

/** The files that `onionwire inspect` was given. They come as a script, since the page may not fetch anything. */
export async function givenFiles(): Promise<File[]> {
  const address = new URL("files.js", location.href).href;
  const { files } = (await import(/* @vite-ignore */ address)) as Served;
  return files.map(({ name, base64 }) => new File([fromBase64(base64).slice()], name));
}
