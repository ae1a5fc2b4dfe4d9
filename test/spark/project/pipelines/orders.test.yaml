tests:
  - name: rules count, drop and warn, a once flow runs once, and a view is recomputed
    batches:
      - given:
          shop.web.orders:
            - {id: 1, item: tea, amount: 2.5}
            - {id: 2, item: tea, amount: 500}
            - {id: 3, item: jam, amount: -1}
            - {id: 4, item: jam, amount: null}
            - {id: 5, item: test, amount: 1}
        expect:
          orders: {count: 3, failed_rules: {positive: 2, modest: 2}}
          totals:
            rows: [{item: TEA, total: 502.5, twice: 1005}]
      - given:
          shop.web.orders: [{id: 6, item: jam, amount: 4}]
        expect:
          orders:
            failed_rules: {}
            rows:
              - {order_id: 1, item: TEA, amount: 2.5}
              - {order_id: 2, item: TEA, amount: 500}
              - {order_id: 6, item: JAM, amount: 4}
              - {order_id: 900, item: OLD, amount: null}
          totals:
            rows: [{item: TEA, total: 502.5}, {item: JAM, total: 4}]

  - name: a fail rule stops the flow and names the row, even one that another rule would drop
    given:
      shop.web.orders: [{id: 1, item: tea, amount: 1}, {id: null, item: jam, amount: -1}]
    run: [v_checked]
    error: 'the rule `has_id` fails for the row {"amount":-1,"id":null,"item":"jam"}'
