id IS NOT NULL: {name: has_id, action: fail}
amount > 0: {name: positive, action: drop}
amount < 100: {name: modest, action: warn}
