const size = Math.abs(tick), rounded = Number(tick.toPrecision(12))
const text = size === 0 || (size >= 1e-3 && size < 1e5) ? String(rounded) : rounded.toExponential()
return text.replace("e+", "e").replaceAll("-", "−")
