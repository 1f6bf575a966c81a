// A ZIP archive (APPNOTE 4.3, without ZIP64), read as unzip reads it: from the directory at its end, by offsets.
import { array, bits, type Codec, fixedBytes, type Infer, latin1, magic, prefixed } from "onionwire/bytes";
import { restBytes, sizedBy, struct, u16le, u32le } from "onionwire/bytes";

const Modified = bits({ year: 7, month: 4, day: 5, hour: 5, minute: 6, halfSecond: 5 }, { littleEndian: true });
const About = struct({ needs: u16le, flags: u16le, method: u16le, modified: Modified, crc: u32le });
const shared = { about: About, storedSize: u32le, size: u32le, nameLength: u16le, extraLength: u16le };
// Names are UTF-8 only if flag 0x800 is set, and Latin-1 loses nothing either way.
const name = sizedBy("nameLength", latin1);
const extra = sizedBy("extraLength");

const LocalHeader = struct({ signature: magic("PK\x03\x04"), ...shared, name, extra });
const DirectoryEntry = struct({
  signature: magic("PK\x01\x02"),
  madeBy: u16le,
  ...shared,
  commentLength: u16le,
  attributes: struct({ disk: u16le, internal: u16le, external: u32le }),
  offset: u32le,
  name,
  extra,
  comment: sizedBy("commentLength"),
});
const End = struct({
  signature: magic("PK\x05\x06\0\0\0\0"),
  countHere: u16le,
  count: u16le,
  size: u32le,
  offset: u32le,
  comment: prefixed(u16le),
});

/** A file. Its `data` is as stored: deflated if `about.method` is 8. */
export type ZipFile = Omit<Infer<typeof DirectoryEntry>, "offset" | "storedSize"> & { data: Uint8Array };

const DESCRIPTOR_FOLLOWS = 8;
const forward = { forward: true };

export const Zip: Codec<{ files: ZipFile[]; comment: Uint8Array }> = {
  takeFrom(r) {
    const bytes = r.extract(restBytes);
    const at = bytes.findLastIndex((_, i) => [0x50, 0x4b, 5, 6].every((byte, j) => bytes[i + j] === byte));
    if (at < 0) throw r.invalid("the end of a ZIP directory", "none");
    const { count, offset, comment } = r.readAt(at, End, forward);
    const files = r.readAt(offset, array(count, DirectoryEntry), forward).map(({ offset, storedSize, ...file }) => {
      // A streaming writer leaves the local sizes 0, so the directory's are the ones to trust.
      const { data } = r.readAt(offset, struct({ header: LocalHeader, data: fixedBytes(storedSize) }), forward);
      return { ...file, about: { ...file.about, flags: file.about.flags & ~DESCRIPTOR_FOLLOWS }, data };
    });
    return { files, comment };
  },
  writeTo(w, { files, comment }) {
    const entries = files.map((file) => {
      const entry = { ...file, storedSize: file.data.length, offset: w.offset };
      w.write(LocalHeader, entry).writeBytes(file.data);
      return entry;
    });
    const { offset } = w;
    for (const entry of entries) w.write(DirectoryEntry, entry);
    w.write(End, { countHere: files.length, count: files.length, size: w.offset - offset, offset, comment });
  },
};
