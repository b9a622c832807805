package io.herdless.guice;

import com.google.inject.Binding;
import com.google.inject.spi.ProvisionListener;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Collects the objects with transactions that Guice makes. An injector cannot look into its
 * children or private modules, although their transactions may be around a call of one of its
 * classes.
 */
final class Provisions implements ProvisionListener {
  private static final Pattern WANTED =
      Pattern.compile(
          "(jakarta|javax)\\.transaction\\."
              + "(TransactionSynchronizationRegistry|TransactionManager|UserTransaction)|"
              + Pattern.quote(UnitsOfWork.TYPE));

  /** Only the last of each binding, since one with no scope makes them without end. */
  private final IdentityHashMap<Binding<?>, Object> last = new IdentityHashMap<>();

  private volatile List<Object> all = List.of();

  static boolean wants(Binding<?> binding) {
    return isWanted(binding.getKey().getTypeLiteral().getRawType());
  }

  private static boolean isWanted(Class<?> type) {
    return WANTED.matcher(type.getName()).matches()
        || Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
            .anyMatch(Provisions::isWanted);
  }

  @Override
  public <T> void onProvision(ProvisionInvocation<T> invocation) {
    Object made = invocation.provision();
    synchronized (last) {
      if (made != null && all.stream().noneMatch(known -> known == made)) {
        last.put(invocation.getBinding(), made);
        all = List.copyOf(last.values());
      }
    }
  }

  List<Object> all() {
    return all;
  }
}
