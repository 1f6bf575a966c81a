// The two plaintexts inside an onion descriptor (rend-spec-v3 §2.5.1.2, §2.5.2.2).
import { be, type Choices, decode, encode, fromBase64, toBase64 } from "@onionwire/bytes";
import { HsIntroPtSessionIdKey, HsSvcDescEncKey, HsSvcNtorKey } from "@onionwire/hscrypto";
import { formatVersions, type LinkSpecifier, LinkSpecifiers, parseVersions, type Protocols } from "@onionwire/linkspec";
import {
  type Ed25519Certificate,
  Ed25519Identity,
  type RsaPublicKey,
  VerifyingKey,
  type X25519PublicKey,
} from "@onionwire/llcrypto";
import { must } from "../error.js";
import { ofKind } from "../schema/declarations.js";
import { arg, item, subdocument } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import { argumentType } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";
import type { Checker } from "../schema/verification.js";
import { base64Bytes, objectBytes } from "../values/bytes.js";
import { ed25519Certificate, paddedX25519Key, rsaKey } from "../values/keys.js";
import { listOf } from "../values/lists.js";
import { integer, integerIn, integerType } from "../values/numbers.js";
import { oneOf, restOfLine, word } from "../values/text.js";
import { compactTime, sampleTime } from "../values/time.js";
import { protocols } from "../values/version.js";

/** An X25519 key, wrapped in the class of its role. */
function keyOf<T extends { key: X25519PublicKey }>(role: new (key: X25519PublicKey) => T): ValueType<T> {
  return {
    read: (line) => new role(paddedX25519Key.read(line)),
    write: (out, { key }) => paddedX25519Key.write(out, key),
    sample: (choices) => new role(paddedX25519Key.sample(choices)),
  };
}

const ntorOnly = oneOf("ntor");

/** A value that follows the word `ntor`. */
function afterNtor<T>(type: ValueType<T>): ValueType<T> {
  return {
    ...type,
    read(line) {
      ntorOnly.read(line);
      return type.read(line);
    },
    write(out, value) {
      out.argument("ntor");
      type.write(out, value);
    },
  };
}

/** The descriptor cookie, encrypted to one client. Most are decoys. */
export class AuthClient {
  /** How a client finds its entry. It is derived from the secret that the client shares with the service. */
  @arg(base64Bytes(8)) id!: Uint8Array;
  /** The IV with which the cookie was encrypted. */
  @arg(base64Bytes(16)) iv!: Uint8Array;
  /** The secret that the second layer's keys depend on. */
  @arg(base64Bytes(16)) encryptedCookie!: Uint8Array;
}

/** The first layer, which anyone who knows the address can read. */
export class OnionMiddleLayer {
  /** The only scheme of client authorization. It is named even if the service restricts nobody. */
  @item("desc-auth-type", oneOf("x25519")) authType = "x25519" as const;
  /** The service's half of the key exchange with each client, new for each descriptor. */
  @item("desc-auth-ephemeral-key", keyOf(HsSvcDescEncKey)) ephemeralKey!: HsSvcDescEncKey;
  /** An entry for each authorized client, and decoys up to a multiple of 16. */
  @item.atLeastOne("auth-client", AuthClient) clients!: AuthClient[];
  /** The second layer, still encrypted. */
  @item("encrypted", objectBytes("MESSAGE")) encrypted!: Uint8Array;
}

const linkSpecifiers = argumentType<LinkSpecifier[]>({
  expected: "link specifiers in base64",
  parse: (text) => decode(LinkSpecifiers, fromBase64(text)),
  format: (specifiers) => toBase64(encode(LinkSpecifiers, specifiers), { padded: true }),
  sample: LinkSpecifiers.sample?.bind(LinkSpecifiers),
});

/** A relay at which a service can be asked for a rendezvous. */
export class IntroPoint {
  /** The relay's addresses and identities, to be passed on unchanged in an EXTEND2 message. */
  @item("introduction-point", linkSpecifiers) linkSpecifiers!: LinkSpecifier[];
  /** The relay's ntor key, for extending a circuit to it. */
  @item("onion-key", afterNtor(paddedX25519Key), ofKind("ntor")) ntorKey!: X25519PublicKey;
  /** The descriptor signing key's certificate for {@link authKey}. */
  @item("auth-key", ed25519Certificate("HS_IP_V_SIGNING")) authKeyCertificate!: Ed25519Certificate;
  /** The service's key, to which an introduction is encrypted. */
  @item("enc-key", afterNtor(keyOf(HsSvcNtorKey)), ofKind("ntor")) encryptionKey!: HsSvcNtorKey;
  /** Like tor, verification checks its signature and expiry, but not which key it certifies. */
  @item("enc-key-cert", ed25519Certificate("HS_IP_CC_SIGNING")) encryptionKeyCertificate!: Ed25519Certificate;
  /** The service's RSA key for a relay that is too old for version 3 introductions. It is obsolete. */
  @item.optional("legacy-key", rsaKey) legacyKey?: RsaPublicKey;
  /** The cross-certificate that goes with {@link legacyKey}. It is not checked. */
  @item.optional("legacy-key-cert", objectBytes("CROSSCERT")) legacyKeyCertificate?: Uint8Array;
  /** The key in {@link authKeyCertificate}, which names the service to the relay. */
  authKey!: HsIntroPtSessionIdKey;

  /** @hidden */
  validate(refuse: Refuse): void {
    this.authKey = new HsIntroPtSessionIdKey(
      VerifyingKey.tryFromBytes(this.authKeyCertificate.certifiedKey.bytes) ??
        refuse("auth-key", "the key is not a point on the curve"),
    );
  }
}

/** A service's support for congestion control. */
export class FlowControl {
  /** The versions of the FlowCtrl subprotocol; 2 is congestion control. */
  @arg(
    argumentType<number[]>({
      expected: "versions",
      parse: parseVersions,
      format: formatVersions,
      sample: () => [1, 2],
    }),
  )
  versions!: number[];
  /** How many cells each SENDME acknowledges: the service's value of the parameter `cc_sendme_inc`. */
  @arg(integerIn(1, 255)) sendmeIncrement!: number;
}

/**
 * A proof of work that a service offers. In `v1`, puzzles are made from `seed` until it `expires`, and a
 * `suggestedEffort` of 0 means that a first attempt needs none. One of an unknown scheme keeps its text.
 */
export type PowParams =
  | { readonly scheme: "v1"; readonly seed: Uint8Array; readonly suggestedEffort: number; readonly expires: Date }
  | { readonly scheme: "unknown"; readonly name: string; readonly text: string };

const seed = base64Bytes(32, { padded: true });
const effort = integerType("an integer from 0 to 4294967295", 0, 2 ** 32 - 1);

const powParams: ValueType<PowParams> = {
  read(line) {
    const name = line.next("a scheme");
    if (name !== "v1") return { scheme: "unknown", name, text: restOfLine.read(line) };
    return { scheme: name, seed: seed.read(line), suggestedEffort: effort.read(line), expires: compactTime.read(line) };
  },
  write(out, params) {
    out.argument(params.scheme === "v1" ? "v1" : params.name);
    if (params.scheme !== "v1") return out.rest(params.text);
    seed.write(out, params.seed);
    effort.write(out, params.suggestedEffort);
    compactTime.write(out, params.expires);
  },
  sample: (choices) => ({
    scheme: "v1",
    seed: choices.bytes(32),
    suggestedEffort: effort.sample(choices),
    expires: sampleTime(choices),
  }),
};

/** The second layer: how to reach a service. */
export class OnionServiceInfo {
  /** The circuit handshakes that it accepts; 2 is ntor. */
  @item("create2-formats", listOf(integer)) create2Formats: number[] = [2];
  /** The kinds of authentication, such as `ed25519`, of which an introduction must use one. */
  @item.optional("intro-auth-required", listOf(word)) introAuthRequired?: string[];
  /** Whether the service connects to relays directly, and so does not hide its own location. */
  @item.flag("single-onion-service") singleOnionService!: boolean;
  /** Its support for congestion control. Absent if it has none. */
  @item.optional("flow-control", FlowControl) flowControl?: FlowControl;
  /** The subprotocol versions that it announces to clients. */
  @item.optional("proto", protocols) protocols?: Protocols;
  /** The proofs of work that it takes with an introduction. Empty if it takes none. */
  @item.many("pow-params", powParams) powParams!: PowParams[];
  /** Where to reach it. As in tor, one that cannot be read is left out. That costs a warning. */
  @subdocument.many(IntroPoint, { lenient: true }) introPoints!: IntroPoint[];

  /** @hidden */
  validate(refuse: Refuse): void {
    const [, second] = this.powParams.flatMap(({ scheme }, i) => (scheme === "v1" ? [i] : []));
    if (second !== undefined) refuse("pow-params", "a scheme may be offered only once", second);
  }

  /** @hidden */
  refineSample(choices: Choices): void {
    this.powParams.length = Math.min(this.powParams.length, choices.integer(0, 1));
  }

  /** @hidden */
  checkSignatures(
    check: Checker,
    options: { /** The key that signed the descriptor. */ signingKey: Ed25519Identity },
  ): void {
    must(options.signingKey, be.instanceOf(Ed25519Identity, VerifyingKey), "options.signingKey");
    const signer = VerifyingKey.tryFromBytes(options.signingKey.bytes);
    check.require("signing key", signer !== undefined, "the descriptor's signing key is not a point on the curve");
    function checkCertificateOfPoint(name: string, certificate: Ed25519Certificate): void {
      const isOwn = options.signingKey.equals(certificate.signingKey);
      check.require(`${name} signer`, isOwn, "the certificate is not from the descriptor's signing key");
      check.ed25519(name, signer, certificate.signedBytes, certificate.signature);
      check.period(`${name} lifetime`, check.time(certificate.expires), undefined, certificate.expires);
    }
    for (const point of this.introPoints) {
      checkCertificateOfPoint("auth-key", point.authKeyCertificate);
      checkCertificateOfPoint("enc-key-cert", point.encryptionKeyCertificate);
    }
  }
}
