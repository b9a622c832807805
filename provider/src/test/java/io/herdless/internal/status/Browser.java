package io.herdless.internal.status;

import com.sun.security.auth.module.UnixSystem;
import io.herdless.testing.Tools;
import java.util.Map;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Headless Chromium from the {@code PATH}, which can reach loopback and nothing else. */
final class Browser {
  private Browser() {}

  static ChromeDriver start() {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(Tools.program("chromium", "chromium-browser", "google-chrome").toFile())
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--disable-dev-shm-usage",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    // Chromium does not start as root with its sandbox on.
    if (new UnixSystem().getUid() == 0) {
      options.addArguments("--no-sandbox");
    }
    // Given both programs, Selenium downloads nothing.
    return new ChromeDriver(
        new ChromeDriverService.Builder()
            .usingDriverExecutable(Tools.program("chromedriver").toFile())
            .build(),
        options);
  }

  static void resize(ChromeDriver browser, int width, int height) {
    browser.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
  }
}
