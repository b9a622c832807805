package com.example.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.catalina.Context;
import org.apache.catalina.startup.Tomcat;

/**
 * A Tomcat that has nothing else on its class path. It deploys each WAR twice, and prints its page.
 */
final class Deployer {
  private Deployer() {}

  public static void main(String[] args) throws Exception {
    Tomcat tomcat = new Tomcat();
    tomcat.setBaseDir(args[0]);
    tomcat.setAddDefaultWebXmlToWebapp(false);
    tomcat.setPort(0);
    tomcat.getConnector().setProperty("address", "127.0.0.1");
    Files.createDirectories(Path.of(args[0], "webapps"));
    tomcat.start();
    for (String name : List.of(args).subList(1, args.length)) {
      for (int deployment = 0; deployment < 2; deployment++) {
        Context context = tomcat.addWebapp("/" + name, Path.of(args[0], name + ".war").toString());
        URL page =
            URI.create(
                    "http://127.0.0.1:" + tomcat.getConnector().getLocalPort() + "/" + name + "/")
                .toURL();
        System.out.println(name + " " + deployment + " gave " + read(page) + " and " + read(page));
        ClassLoader application = context.getLoader().getClassLoader();
        tomcat.getHost().removeChild(context);
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> thread.getName().startsWith("globalEventExecutor"))
            .filter(thread -> thread.getClass().getClassLoader() == application)
            .forEach(thread -> System.out.println(name + " has left " + thread.getName()));
      }
    }
    tomcat.stop();
    tomcat.destroy();
  }

  private static String read(URL page) throws IOException {
    try (InputStream in = page.openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
