// Hands the library, as a bundler gives it to a page, to the tests.
import * as llcrypto from "onionwire/llcrypto";
import * as netdoc from "onionwire/netdoc";
import * as proto from "onionwire/proto";

Object.assign(globalThis, { llcrypto, netdoc, proto });
