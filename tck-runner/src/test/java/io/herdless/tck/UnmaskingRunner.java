package io.herdless.tck;

import java.lang.reflect.Field;
import java.util.Map;
import javax.cache.Cache;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.EntryProcessorResult;
import org.jsr107.tck.testutil.CacheTestSupport;
import org.junit.runner.Description;
import org.junit.runner.RunWith;
import org.junit.runners.BlockJUnit4ClassRunner;
import org.junit.runners.model.FrameworkMethod;
import org.junit.runners.model.InitializationError;
import org.junit.runners.model.Statement;

/**
 * Runs a test so that it cannot hide a refusal.
 *
 * <p>A refusal in an entry processor reaches a test inside an exception that the test may catch, or
 * inside a result that it may never open; the test then fails on an assertion that names no cause.
 * Here the test's cache throws such a refusal on at once, as an error. If the test ends with that
 * error, the refusal was the first thing to go wrong in it, just as when it is thrown directly.
 */
final class UnmaskingRunner extends BlockJUnit4ClassRunner {
  UnmaskingRunner(Class<?> type) throws InitializationError {
    super(type);
  }

  static boolean canRun(Description test) {
    Class<?> type = test.getTestClass();
    return type != null
        && CacheTestSupport.class.isAssignableFrom(type)
        && !type.isAnnotationPresent(RunWith.class);
  }

  @Override
  protected Statement methodInvoker(FrameworkMethod method, Object test) {
    Statement body = super.methodInvoker(method, test);
    return new Statement() {
      @Override
      public void evaluate() throws Throwable {
        Field cache = CacheTestSupport.class.getDeclaredField("cache");
        cache.setAccessible(true);
        cache.set(test, unmasking(cache.get(test)));
        body.evaluate();
      }
    };
  }

  private static Cache<?, ?> unmasking(Object cache) {
    return Proxies.of(
        Cache.class,
        (proxy, method, arguments) -> {
          try {
            Object result = Proxies.call(cache, method, arguments);
            if (method.getName().equals("invokeAll")) {
              ((Map<?, ?>) result).values().forEach(each -> open((EntryProcessorResult<?>) each));
            }
            return result;
          } catch (EntryProcessorException e) {
            raiseIfRefusal(e);
            throw e;
          }
        });
  }

  private static void open(EntryProcessorResult<?> result) {
    try {
      result.get();
    } catch (EntryProcessorException e) {
      raiseIfRefusal(e);
    }
  }

  private static void raiseIfRefusal(EntryProcessorException thrown) {
    if (Outcome.of(thrown).isRefusal()) {
      throw new AssertionError(thrown);
    }
  }
}
