tests:
  - name: a custom source feeds Delta, foreachbatch and custom sinks
    given:
      other.exports.names: [{n: 1, name: one}]
    run: [handler_sink, spool_sink]
    expect:
      other.exports.numbers:
        rows: [{n: 0}, {n: 1}, {n: 2}]
      other.exports.names:
        rows: [{n: 0, name: new}, {n: 1, name: one}, {n: 2, name: new}]
      spooled:
        rows: [{n: 0}, {n: 1}, {n: 2}]

  - name: a sink that a test expects rows of is captured, and a load can be given its rows
    given:
      v_counter: [{n: 7}]
    expect:
      delta_sink:
        rows: [{n: 7}]
