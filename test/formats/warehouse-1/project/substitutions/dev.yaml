dev: {catalog: main}
