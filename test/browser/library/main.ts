// Hands the library, as a bundler gives it to a page, to the tests.
import * as llcrypto from "onionwire/llcrypto";
import * as netdoc from "onionwire/netdoc";

Object.assign(globalThis, { llcrypto, netdoc });
