package io.herdless.internal.method;

import java.io.EOFException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.UnresolvedAddressException;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.RejectedExecutionException;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.net.ssl.SSLException;

/**
 * The failures that say nothing of a key. Each is its caller's, this JVM's, a cache's or a
 * connection's, and in an exception cache it would stay for good.
 */
final class PassingFailures {
  private static final List<Class<? extends Throwable>> TYPES =
      List.of(
          InterruptedException.class,
          InterruptedIOException.class,
          CancellationException.class,
          RejectedExecutionException.class,
          SocketException.class,
          UnknownHostException.class,
          UnresolvedAddressException.class,
          ClosedChannelException.class,
          EOFException.class,
          SSLException.class,
          VirtualMachineError.class,
          LinkageError.class,
          CacheException.class);

  /** Each library has classes of its own for these, with no common superclass. */
  private static final Pattern NAME =
      Pattern.compile("Timed?[Oo]ut|Connect(ion)?(?![a-z])|(?<!Non)Transient|Recoverable");

  /**
   * Some drivers have one class for all. These states are for a lost connection, a deadlock, a lack
   * of resources, a lock that is taken, a cancelled statement, and a timeout.
   */
  private static final Pattern SQL_STATE = Pattern.compile("(08|40|53|55P03|57|HYT).*");

  private PassingFailures() {}

  static boolean includes(Throwable thrown) {
    return TYPES.stream().anyMatch(type -> type.isInstance(thrown))
        || Stream.<Class<?>>iterate(thrown.getClass(), Objects::nonNull, Class::getSuperclass)
            .anyMatch(type -> NAME.matcher(type.getSimpleName()).find() || isSql(type, thrown));
  }

  /** It goes by the name first, since a runtime may have been built without that module. */
  private static boolean isSql(Class<?> type, Throwable thrown) {
    return type.getName().equals("java.sql.SQLException")
        && SQL_STATE.matcher(String.valueOf(((SQLException) thrown).getSQLState())).matches();
  }
}
