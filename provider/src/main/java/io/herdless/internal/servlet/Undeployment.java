package io.herdless.internal.servlet;

import io.herdless.spi.HerdlessCachingProvider;
import jakarta.servlet.ServletContainerInitializer;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Set;
import javax.cache.Caching;
import org.jspecify.annotations.Nullable;

/**
 * Closes a web application's managers when it is undeployed. Their sockets and threads would
 * otherwise outlive it, and the next deployment could not have its port.
 */
public final class Undeployment implements ServletContainerInitializer {
  private static final long MOST_WAIT_MILLIS = 2000;

  /** A servlet container finds it as a service. */
  public Undeployment() {}

  @Override
  public void onStartup(@Nullable Set<Class<?>> unused, ServletContext context) {
    ClassLoader application = context.getClassLoader();
    // JCache keeps a provider for each class loader, so no other application has these managers.
    Runnable close =
        () -> {
          Caching.getCachingProvider(HerdlessCachingProvider.class.getName(), application).close();
          endNettysLastThread();
          loadForNettysFinalizer();
        };
    if (!afterTomcatsListeners(context, close)) {
      context.addListener(
          new ServletContextListener() {
            @Override
            public void contextDestroyed(ServletContextEvent event) {
              close.run();
            }
          });
    }
  }

  /**
   * Netty reports the end of its event loops on one more thread, which then idles for a second. By
   * that time the container would refuse it the classes that it needs to end. An interrupt only
   * wakes it, and it ends if it has no task.
   */
  private static void endNettysLastThread() {
    for (Thread thread : Thread.getAllStackTraces().keySet()) {
      // The application may have a Netty of its own, and another application a Herdless.
      if (thread.getName().startsWith("globalEventExecutor")
          && thread.getClass().getName().startsWith("io.herdless.")
          && thread.getClass().getClassLoader() == Undeployment.class.getClassLoader()) {
        thread.interrupt();
        try {
          thread.join(MOST_WAIT_MILLIS);
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
        }
      }
    }
  }

  /** It frees the node's buffers much later, when the container no longer loads classes. */
  private static void loadForNettysFinalizer() {
    try {
      Class.forName("io.netty.util.concurrent.ConcurrentSkipListIntObjMultimap$EntryIterator");
    } catch (ClassNotFoundException anotherNetty) {
      // Then its finalizer needs no such class.
    }
  }

  /**
   * A listener that is added here is destroyed before the application's own, which may still want
   * their caches. Tomcat has an event that comes after those, while classes can still be loaded.
   */
  private static boolean afterTomcatsListeners(ServletContext servlets, Runnable action) {
    Object resources = servlets.getAttribute("org.apache.catalina.resources");
    if (resources == null) {
      return false;
    }
    try {
      Object context = resources.getClass().getMethod("getContext").invoke(resources);
      ClassLoader tomcat = resources.getClass().getClassLoader();
      Class<?> listener = tomcat.loadClass("org.apache.catalina.LifecycleListener");
      Class<?> lifecycle = tomcat.loadClass("org.apache.catalina.Lifecycle");
      Method typeOf = tomcat.loadClass("org.apache.catalina.LifecycleEvent").getMethod("getType");
      Method remove = lifecycle.getMethod("removeLifecycleListener", listener);
      InvocationHandler handler =
          (self, method, arguments) -> {
            if (method.getDeclaringClass() == Object.class) {
              return method.getName().equals("equals")
                  ? self == arguments[0]
                  : method.invoke(action);
            } else if ("configure_stop".equals(typeOf.invoke(arguments[0]))) {
              remove.invoke(context, self);
              action.run();
            }
            return null;
          };
      lifecycle
          .getMethod("addLifecycleListener", listener)
          .invoke(context, Proxy.newProxyInstance(tomcat, new Class<?>[] {listener}, handler));
      return true;
    } catch (ReflectiveOperationException | RuntimeException anotherTomcat) {
      return false;
    }
  }
}
