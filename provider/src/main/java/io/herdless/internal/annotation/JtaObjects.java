package io.herdless.internal.annotation;

import io.herdless.internal.method.Once;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import javax.naming.NoInitialContextException;

/** Finds an application's objects of some of JTA's interfaces, in its container or else in JNDI. */
final class JtaObjects {
  private static final List<String> PACKAGES =
      List.of("jakarta.transaction.", "javax.transaction.");

  /** A full server has the first. Tomcat and Jetty put what they are given under the second. */
  private static final List<String> CONTEXTS = List.of("java:comp/", "java:comp/env/");

  private final ClassLoader classLoader;
  private final Host host;
  private final List<String> interfaces;
  private final Supplier<List<Class<?>>> types;
  private final Supplier<List<Object>> beans;
  private volatile List<Object> fromJndi = List.of();

  /** Takes the simple names of the interfaces, which are also their names in JNDI. */
  JtaObjects(ClassLoader classLoader, Host host, String... interfaces) {
    this.classLoader = classLoader;
    this.host = host;
    this.interfaces = List.of(interfaces);
    types = new Once<>(this::loadTypes);
    beans =
        new Once<>(
            () ->
                types.get().stream().<Object>flatMap(type -> host.findAll(type).stream()).toList());
  }

  List<Object> find() {
    if (types.get().isEmpty()) {
      return List.of();
    }
    Stream<Object> provisioned =
        host.provisioned().stream()
            .filter(made -> types.get().stream().anyMatch(type -> type.isInstance(made)));
    List<Object> own = Stream.concat(beans.get().stream(), provisioned).distinct().toList();
    if (!own.isEmpty()) {
      return own;
    }
    // A failure is not remembered, since a server may have the names only on its own threads.
    if (fromJndi.isEmpty()) {
      lookUpAsTheApplication().ifPresent(found -> fromJndi = List.of(found));
    }
    return fromJndi;
  }

  /** A servlet container tells whose names are meant by the thread's context class loader. */
  private Optional<Object> lookUpAsTheApplication() {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(classLoader);
    try {
      return lookUp();
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  @SuppressWarnings("BanJNDI") // The names are fixed, and local to the server.
  private Optional<Object> lookUp() {
    for (String name : interfaces) {
      for (String context : CONTEXTS) {
        try {
          Object found = InitialContext.doLookup(context + name);
          if (found != null) {
            return Optional.of(found);
          }
        } catch (NoInitialContextException noJndi) {
          return Optional.empty();
        } catch (NamingException notUnderThisName) {
          // The next name may have it.
        }
      }
    }
    return Optional.empty();
  }

  private List<Class<?>> loadTypes() {
    return interfaces.stream()
        .flatMap(name -> PACKAGES.stream().flatMap(prefix -> load(prefix + name).stream()))
        .toList();
  }

  private Optional<Class<?>> load(String name) {
    try {
      return Optional.of(Class.forName(name, false, classLoader));
    } catch (ClassNotFoundException absent) {
      return Optional.empty();
    }
  }
}
