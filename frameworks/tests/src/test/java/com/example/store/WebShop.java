package com.example.store;

import io.herdless.HerdlessCache;
import jakarta.enterprise.inject.spi.CDI;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;

/** A web application that closes nothing of Herdless's. Its container is in its name. */
public final class WebShop extends HttpServlet implements ServletContextListener {
  private static final long serialVersionUID = 1;

  private static Callable<Object> page;
  private static App spring;
  private static Cache<Object, Object> plain;

  @Override
  public void contextInitialized(ServletContextEvent event) {
    AtomicInteger runs = new AtomicInteger();
    switch (event.getServletContext().getContextPath()) {
      case "/plain" -> {
        plain = App.defaultManager().createCache("items", new MutableConfiguration<>());
        page =
            () -> ((HerdlessCache<Object, Object>) plain).get("key", key -> runs.incrementAndGet());
      }
      case "/cdi" ->
          page = () -> CDI.current().select(Shop.class).get().item("key", runs::incrementAndGet);
      case "/guice" -> {
        Shop shop = App.Kind.GUICE.start(Shop.class).get(Shop.class);
        page = () -> shop.item("key", runs::incrementAndGet);
      }
      default -> {
        spring = App.Kind.SPRING.start(Shop.class);
        page = () -> spring.get(Shop.class).item("key", runs::incrementAndGet);
      }
    }
    event.getServletContext().addServlet("page", WebShop.class).addMapping("/");
  }

  @Override
  public void contextDestroyed(ServletContextEvent event) {
    if (spring != null) {
      spring.close();
    } else if (plain != null) {
      System.out.println("at the end its cache gave " + plain.get("key"));
    }
  }

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    try {
      response.getWriter().print(page.call());
    } catch (Exception e) {
      throw new IOException(e);
    }
  }
}
