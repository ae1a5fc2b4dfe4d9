import loads from "./scenarios/loads.js";
import { useSpark } from "./spark.js";

loads(useSpark(), "iceberg", { catalog: "ice", database: "sales" }, "ice.sales.replaced");
