package com.example.store;

import java.util.Hashtable;
import java.util.Map;
import javax.naming.Context;
import javax.naming.NamingException;
import org.apache.naming.ContextBindings;
import org.apache.naming.NamingContext;

/** Tomcat's own {@code java:comp}, for the threads that have the tests' class loader. */
final class Jndi implements AutoCloseable {
  /** Takes the objects by their names below {@code java:comp}. */
  @SuppressWarnings({"BanJNDI", "JdkObsolete"})
  Jndi(Map<String, Object> objects) throws NamingException {
    Context root = new NamingContext(new Hashtable<>(), "tests");
    Context comp = root.createSubcontext("comp");
    comp.createSubcontext("env");
    for (Map.Entry<String, Object> entry : objects.entrySet()) {
      comp.bind(entry.getKey(), entry.getValue());
    }
    ContextBindings.bindContext(Jndi.class, root);
    ContextBindings.bindClassLoader(Jndi.class, null, Jndi.class.getClassLoader());
    System.setProperty(Context.URL_PKG_PREFIXES, "org.apache.naming");
  }

  @Override
  public void close() {
    System.clearProperty(Context.URL_PKG_PREFIXES);
    ContextBindings.unbindClassLoader(Jndi.class, null, Jndi.class.getClassLoader());
    ContextBindings.unbindContext(Jndi.class, null);
  }
}
