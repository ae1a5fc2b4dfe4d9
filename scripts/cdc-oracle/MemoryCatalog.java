import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.analysis.NoSuchTableException;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.connector.catalog.*;
import org.apache.spark.sql.connector.expressions.Transform;
import org.apache.spark.sql.connector.read.*;
import org.apache.spark.sql.connector.write.*;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.util.CaseInsensitiveStringMap;

/** Spark's AUTO CDC needs a table with row-level operations, which no format has on Spark 4.3. A MERGE rewrites all. */
public class MemoryCatalog implements TableCatalog {
  static final Map<Identifier, Rows> TABLES = new ConcurrentHashMap<>();

  public void initialize(String name, CaseInsensitiveStringMap options) {}
  public String name() { return "memory"; }
  public Identifier[] listTables(String[] namespace) { return TABLES.keySet().toArray(new Identifier[0]); }
  public Table alterTable(Identifier id, TableChange... changes) throws NoSuchTableException { return loadTable(id); }
  public boolean dropTable(Identifier id) { return TABLES.remove(id) != null; }
  public void renameTable(Identifier from, Identifier to) { throw new UnsupportedOperationException(); }

  public Table loadTable(Identifier id) throws NoSuchTableException {
    if (!TABLES.containsKey(id)) throw new NoSuchTableException(id);
    return TABLES.get(id);
  }

  public Table createTable(Identifier id, StructType schema, Transform[] partitions, Map<String, String> properties) {
    return TABLES.computeIfAbsent(id, key -> new Rows(id.name(), schema, properties, new ArrayList<>()));
  }

  record Chunk(ArrayList<InternalRow> rows) implements InputPartition, WriterCommitMessage {}

  record Rows(String name, StructType schema, Map<String, String> properties, ArrayList<InternalRow> rows)
      implements SupportsRead, SupportsWrite, SupportsRowLevelOperations {
    public int hashCode() { return name.hashCode(); }
    public Set<TableCapability> capabilities() { return Set.of(TableCapability.BATCH_READ, TableCapability.BATCH_WRITE); }
    public ScanBuilder newScanBuilder(CaseInsensitiveStringMap options) { return () -> new Reading(this); }
    public WriteBuilder newWriteBuilder(LogicalWriteInfo info) { return new Writing(this, false); }

    public RowLevelOperationBuilder newRowLevelOperationBuilder(RowLevelOperationInfo operation) {
      return () -> new RowLevelOperation() {
        public Command command() { return operation.command(); }
        public ScanBuilder newScanBuilder(CaseInsensitiveStringMap options) { return Rows.this.newScanBuilder(options); }
        public WriteBuilder newWriteBuilder(LogicalWriteInfo info) { return new Writing(Rows.this, true); }
      };
    }
  }

  record Reading(Rows table) implements Scan, Batch {
    public StructType readSchema() { return table.schema; }
    public Batch toBatch() { return this; }
    public InputPartition[] planInputPartitions() { return new Chunk[] {new Chunk(new ArrayList<>(table.rows))}; }

    public PartitionReaderFactory createReaderFactory() { return MemoryCatalog::reader; }
  }

  static PartitionReader<InternalRow> reader(InputPartition partition) {
    List<InternalRow> rows = ((Chunk) partition).rows;
    return new PartitionReader<>() {
      int at = -1;
      public boolean next() { return ++at < rows.size(); }
      public InternalRow get() { return rows.get(at); }
      public void close() {}
    };
  }

  record Writing(Rows table, boolean replaces) implements WriteBuilder, BatchWrite {
    public BatchWrite buildForBatch() { return this; }
    public void abort(WriterCommitMessage[] messages) {}

    public DataWriterFactory createBatchWriterFactory(PhysicalWriteInfo info) {
      StructType schema = table.schema;
      return (partition, task) -> new Collector(schema, new ArrayList<>());
    }

    public void commit(WriterCommitMessage[] messages) {
      if (replaces) table.rows.clear();
      for (WriterCommitMessage each : messages) table.rows.addAll(((Chunk) each).rows);
    }
  }

  record Collector(StructType schema, ArrayList<InternalRow> rows) implements DataWriter<InternalRow> {
    public WriterCommitMessage commit() { return new Chunk(rows); }
    public void abort() {}
    public void close() {}

    public void write(InternalRow row) {
      Object[] values = new Object[schema.size()];
      for (int i = 0; i < values.length; i++) {
        values[i] = row.isNullAt(i) ? null : InternalRow.copyValue(row.get(i, schema.fields()[i].dataType()));
      }
      rows.add(new GenericInternalRow(values));
    }
  }
}
