// The rule of `results/ticks.py`, for each zoom: the longest series of round numbers with room
// for their labels. `side` names the plot's size along this axis, and `pixels` is a label's room.
const {floor, ceil, log10, min, max} = Math
const low = min(cb_data.start, cb_data.end), high = max(cb_data.start, cb_data.end)
if (!(low > 0 && high > low && isFinite(high))) return []
const length = plot.properties[side].is_unset ? 300 : plot[side]
const gap = min(max(pixels / length, 1 / 12), 1 / 4) * log10(high / low)
const whole = (first, last) => Array.from({length: last - first + 1}, (_, k) => first + k)
const powers = whole(floor(log10(low)), floor(log10(high)))
const stride = [1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 1000].find(n => n >= gap)
const unit = 10 ** floor(log10(high - low))
return [
  powers.filter(power => power % stride == 0).map(power => 10 ** power),
  ...mantissas.map(digits => powers.flatMap(power => digits.map(digit => digit * 10 ** power))),
  ...[5, 2, 1, 0.5, 0.2, 0.1].map(share => share * unit).map(
    step => whole(floor(low / step), ceil(high / step)).map(k => k * step)),
]
  .map(ticks => ticks.filter(tick => tick >= low * (1 - 1e-12) && tick <= high * (1 + 1e-12)))
  .filter(ticks => ticks.every((tick, k) => !k || log10(tick / ticks[k - 1]) >= gap))
  .reduce((best, ticks) => ticks.length > best.length ? ticks : best, [])
