{
  const Real = Date, proto = Real.prototype, now = () => JSON.parse(__host('now', '[]')).value;
  const zoned = text => {
    const hasZone = /(Z|GMT|UTC|:\d\d(\.\d+)? ?[+-]\d\d:?\d\d|^\d{4}(-\d\d){0,2})$|GMT[+-]/i.test(text);
    return hasZone ? text : text + (/\dT\d/.test(text) ? 'Z' : ' UTC');
  };
  function Frozen(...args) {
    if (!new.target) return new Real(now()).toString();
    if (args.length !== 1) return new Real(args.length ? Real.UTC(...args) : now());
    return new Real(typeof args[0] === 'string' ? zoned(args[0]) : args[0]);
  }
  Object.assign(Frozen, { prototype: proto, now, UTC: Real.UTC, parse: text => Real.parse(zoned(text)) });
  for (const part of ['FullYear', 'Month', 'Date', 'Day', 'Hours', 'Minutes', 'Seconds', 'Milliseconds'])
    for (const verb of ['get', 'set']) if (proto[verb + part]) proto[verb + part] = proto[verb + 'UTC' + part];
  const parts = date => date.toUTCString().replace(',', '').split(' ');
  Object.assign(proto, {
    constructor: Frozen,
    getTimezoneOffset: () => 0,
    toDateString() { const [weekday, day, month, year] = parts(this); return [weekday, month, day, year].join(' '); },
    toTimeString() { return parts(this)[4] + ' GMT+0000 (Coordinated Universal Time)'; },
    toString() { return isNaN(this) ? 'Invalid Date' : this.toDateString() + ' ' + this.toTimeString(); },
    toLocaleDateString() { return [this.getMonth() + 1, this.getDate(), this.getFullYear()].join('/'); },
    toLocaleTimeString() { return (this.getHours() % 12 || 12) + parts(this)[4].slice(2) + (this.getHours() < 12 ? ' AM' : ' PM'); },
    toLocaleString() { return this.toLocaleDateString() + ', ' + this.toLocaleTimeString(); },
  });
  globalThis.Date = Frozen;
}
