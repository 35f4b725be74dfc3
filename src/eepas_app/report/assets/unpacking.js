// Reverses report/packing.py. The scripts of this folder are joined into one module.

async function unpack({ packed, count, row, step }) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const whole = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    let folded = 0;
    for (let at = i, shift = 0; at < planes.length; at += count, shift += 8) folded |= planes[at] << shift;
    whole[i] = ((folded >>> 1) ^ -(folded & 1)) + (i < row ? 0 : whole[i - row]);
  }
  return new Float64Array(whole).map((value) => value * step);
}

/** Replaces every packed array within `record` by its numbers. */
async function unpackWithin(record) {
  for (const [key, value] of Object.entries(record)) {
    if (value?.constructor !== Object) continue;
    record[key] = typeof value.packed === "string" ? await unpack(value) : await unpackWithin(value);
  }
  return record;
}
