import { defineConfig } from "vite";

/** The page may load its own files and compile WebAssembly. It may not connect anywhere, not even to its own server. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self'",
  "img-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

export default defineConfig({
  base: "./",
  assetsInclude: ["**/*.bin"],
  build: { modulePreload: { polyfill: false } },
  worker: { format: "es" },
  // A worker takes its policy from the header alone. The tag is for hosts that send none.
  preview: { host: "127.0.0.1", headers: { "Content-Security-Policy": POLICY } },
  server: { host: "127.0.0.1" },
  plugins: [
    {
      name: "content-security-policy",
      apply: "build",
      transformIndexHtml: () => [
        { tag: "meta", attrs: { "http-equiv": "Content-Security-Policy", content: POLICY }, injectTo: "head-prepend" },
      ],
    },
  ],
});
