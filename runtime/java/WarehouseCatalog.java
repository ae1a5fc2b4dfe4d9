package penstock;

import java.io.File;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.apache.hadoop.fs.FileUtil;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.TableIdentifier;
import org.apache.spark.sql.catalyst.analysis.NoSuchFunctionException;
import org.apache.spark.sql.catalyst.analysis.NoSuchTableException;
import org.apache.spark.sql.connector.catalog.*;
import org.apache.spark.sql.connector.catalog.functions.UnboundFunction;
import org.apache.spark.sql.connector.expressions.Transform;
import org.apache.spark.sql.util.CaseInsensitiveStringMap;

/**
 * Gives Delta three-part names. Folders are the only record: catalog.schema.table is the Delta table in
 * ROOT/catalog/schema/table/data, so there is no metastore to start, lock or lose. Delta works only in Spark's
 * session catalog, so each table is entered there under an alias when it is first used.
 *
 * Janino compiles this file: it has no lambdas, and erases generics without adding casts.
 */
public class WarehouseCatalog implements StagingTableCatalog, SupportsNamespaces, FunctionCatalog {
  private String name;

  public void initialize(String name, CaseInsensitiveStringMap options) {
    this.name = name;
  }

  public String name() {
    return name;
  }

  private static SparkSession spark() {
    return SparkSession.active();
  }

  private static StagingTableCatalog delta() {
    return (StagingTableCatalog) spark().sessionState().catalogManager().catalog("spark_catalog");
  }

  /** As `folder_name` in warehouse.py. */
  private static String folderName(String part) {
    return part.toLowerCase(Locale.ROOT).replace("%", "%25").replace("/", "%2f").replace(".", "%2e");
  }

  private File folder(String[] namespace) {
    File folder = new File(spark().conf().get("spark.penstock.tables"), folderName(name));
    for (int i = 0; i < namespace.length; i++) folder = new File(folder, folderName(namespace[i]));
    return folder;
  }

  /** A setting can put a table elsewhere: that is how a private table shadows a published one. */
  private File data(Identifier table) {
    String key = (name + "." + String.join(".", table.namespace()) + "." + table.name()).toLowerCase(Locale.ROOT);
    File usual = new File(new File(folder(table.namespace()), folderName(table.name())), "data");
    return new File(spark().conf().get("spark.penstock.table." + key, usual.getPath()));
  }

  private static boolean isPath(Identifier table) {
    return table.namespace().length == 1 && table.namespace()[0].equalsIgnoreCase("delta") && table.name().contains("/");
  }

  private Identifier alias(Identifier table) {
    if (isPath(table)) return table;
    String place = spark().conf().get("spark.penstock.session") + data(table);
    String hash = UUID.nameUUIDFromBytes(place.getBytes()).toString().replace("-", "").substring(0, 16);
    return Identifier.of(new String[] {"default"}, table.name().replaceAll("\\W", "_") + "__" + hash);
  }

  private Identifier entered(Identifier table) {
    Identifier alias = alias(table);
    if (isPath(table)) return alias;
    synchronized (WarehouseCatalog.class) {
      TableIdentifier known = new TableIdentifier(alias.name(), scala.Option.apply("default"));
      boolean isEntered = spark().sessionState().catalog().tableExists(known);
      if (isEntered && !tableExists(table)) spark().sessionState().catalog().dropTable(known, true, false);
      if (!isEntered && tableExists(table)) {
        String location = data(table).getPath().replace("\\", "\\\\").replace("'", "\\'");
        spark().sql("CREATE TABLE spark_catalog.default.`" + alias.name() + "` USING delta LOCATION '" + location + "'");
      }
    }
    return alias;
  }

  private Identifier existing(Identifier table) throws NoSuchTableException {
    if (!tableExists(table)) throw new NoSuchTableException(table);
    return entered(table);
  }

  private Map located(Identifier table, Map properties) {
    Map all = new HashMap(properties);
    if (!isPath(table)) all.put("location", data(table).getPath());
    all.put("provider", "delta");
    return all;
  }

  public boolean tableExists(Identifier table) {
    if (isPath(table)) return delta().tableExists(table);
    String[] log = new File(data(table), "_delta_log").list();
    for (int i = 0; log != null && i < log.length; i++) if (log[i].matches("\\d+\\.json")) return true;
    return false;
  }

  public Set capabilities() {
    return delta().capabilities();
  }

  public Table loadTable(Identifier table) throws NoSuchTableException {
    return delta().loadTable(existing(table));
  }

  public Table loadTable(Identifier table, String version) throws NoSuchTableException {
    return delta().loadTable(existing(table), version);
  }

  public Table loadTable(Identifier table, long timestamp) throws NoSuchTableException {
    return delta().loadTable(existing(table), timestamp);
  }

  public Table createTable(Identifier table, Column[] columns, Transform[] partitions, Map properties) throws Exception {
    return delta().createTable(entered(table), columns, partitions, located(table, properties));
  }

  public StagedTable stageCreate(Identifier table, Column[] columns, Transform[] partitions, Map properties)
      throws Exception {
    return delta().stageCreate(entered(table), columns, partitions, located(table, properties));
  }

  public StagedTable stageReplace(Identifier table, Column[] columns, Transform[] partitions, Map properties)
      throws Exception {
    return delta().stageReplace(entered(table), columns, partitions, located(table, properties));
  }

  public StagedTable stageCreateOrReplace(Identifier table, Column[] columns, Transform[] partitions, Map properties)
      throws Exception {
    return delta().stageCreateOrReplace(entered(table), columns, partitions, located(table, properties));
  }

  public Table alterTable(Identifier table, TableChange[] changes) throws NoSuchTableException {
    return delta().alterTable(existing(table), changes);
  }

  /** Takes the table's checkpoints with it, and never a folder outside the warehouse. */
  public boolean dropTable(Identifier table) {
    return !isPath(table) && FileUtil.fullyDelete(new File(folder(table.namespace()), folderName(table.name())));
  }

  public void renameTable(Identifier from, Identifier to) {
    throw new UnsupportedOperationException("tables in the local warehouse cannot be renamed");
  }

  private static String[] children(File folder) {
    String[] names = folder.list();
    if (names == null) return new String[0];
    for (int i = 0; i < names.length; i++) names[i] = names[i].replace("%2e", ".").replace("%2f", "/").replace("%25", "%");
    return names;
  }

  public Identifier[] listTables(String[] namespace) {
    String[] names = children(folder(namespace));
    List tables = new ArrayList();
    for (int i = 0; i < names.length; i++) {
      Identifier table = Identifier.of(namespace, names[i]);
      if (tableExists(table)) tables.add(table);
    }
    return (Identifier[]) tables.toArray(new Identifier[0]);
  }

  /** It has none. Saying so makes Spark name an unknown function, and not this catalog, in its error. */
  public Identifier[] listFunctions(String[] namespace) {
    return new Identifier[0];
  }

  public UnboundFunction loadFunction(Identifier function) throws NoSuchFunctionException {
    throw new NoSuchFunctionException(function);
  }

  public String[] defaultNamespace() {
    return new String[] {spark().conf().get("spark.penstock.schema", "default")};
  }

  public String[][] listNamespaces() {
    String[] names = children(folder(new String[0]));
    String[][] schemas = new String[names.length][];
    for (int i = 0; i < names.length; i++) schemas[i] = new String[] {names[i]};
    return schemas;
  }

  public String[][] listNamespaces(String[] namespace) {
    return namespace.length == 0 ? listNamespaces() : new String[0][];
  }

  /** Every schema is taken to exist, as a workspace's would. */
  public Map loadNamespaceMetadata(String[] namespace) {
    return new HashMap();
  }

  public void createNamespace(String[] namespace, Map metadata) {}

  public void alterNamespace(String[] namespace, NamespaceChange[] changes) {}

  public boolean dropNamespace(String[] namespace, boolean cascade) {
    if (!cascade && listTables(namespace).length > 0) throw new IllegalStateException("the schema is not empty");
    return FileUtil.fullyDelete(folder(namespace));
  }
}
