{
  const keys = (text, numeric) => {
    const accented = String(text).normalize('NFD')
      .replace(/\d+/g, digits => numeric ? digits.padStart(30, '0') : digits);
    const plain = accented.replace(/\p{M}/gu, '');
    const mark = c => '\0' + String.fromCharCode(' _-,;:!?.'.indexOf(c) + 1 || 99) + c;
    return [
      plain.toLowerCase().replace(/[^\p{L}\p{N}]/gu, mark),
      accented.toLowerCase(),
      [...plain].map(c => +(c !== c.toLowerCase())).join(''),
    ];
  };
  String.prototype.localeCompare = function (other, _, { numeric, sensitivity } = {}) {
    const own = keys(this, numeric), theirs = keys(other, numeric);
    const levels = { base: [0], accent: [0, 1], case: [0, 2] }[sensitivity] ?? [0, 1, 2];
    const level = levels.find(level => own[level] !== theirs[level]);
    return level === undefined ? 0 : own[level] < theirs[level] ? -1 : 1;
  };
  Number.prototype.toLocaleString = function (_, options = {}) {
    const least = options.minimumFractionDigits ?? 0;
    const [whole, part = ''] = this.toFixed(options.maximumFractionDigits ?? Math.max(3, least)).split('.');
    const fraction = part.replace(/0+$/, '').padEnd(least, '0');
    return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction && '.' + fraction);
  };
}
