package penstock;

import java.io.IOException;
import java.net.URI;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.*;
import org.apache.hadoop.fs.permission.FsPermission;

/**
 * The local disk, without the `chmod` or `readlink` process that Hadoop starts for every file when it has no native
 * library, and without its `.crc` files, which make a file unreadable once the user has edited it.
 */
public class LocalFiles extends LocalFileSystem {
  public LocalFiles() {
    super(new Raw());
    setVerifyChecksum(false);
    setWriteChecksum(false);
  }

  public static class Raw extends RawLocalFileSystem {
    public void setPermission(Path path, FsPermission permission) {}

    public FileStatus getFileLinkStatus(Path path) throws IOException {
      return getFileStatus(path);
    }
  }

  /** The same for Hadoop's other interface, which Delta's log and the checkpoints use. */
  public static class Context extends DelegateToFileSystem {
    public Context(URI uri, Configuration conf) throws Exception {
      super(URI.create("file:///"), new Raw(), conf, "file", false);
    }

    public int getUriDefaultPort() {
      return -1;
    }

    public boolean isValidName(String name) {
      return true;
    }
  }
}
