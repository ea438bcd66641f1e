// A websocket message may hold 20 MB, so files travel in pieces.
async function send(model, name, blob) {
  const piece = 4e6
  if (blob.size > model.most_bytes) return model.send_msg({name, size: blob.size})
  for (let start = 0; start == 0 || start < blob.size; start += piece) {
    const data = await blob.slice(start, start + piece).arrayBuffer()
    model.send_msg({name, size: blob.size, start, data: data.byteLength ? data : null})
  }
}
