package io.herdless.cdi;

import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import java.lang.reflect.UndeclaredThrowableException;
import org.jspecify.annotations.Nullable;

/**
 * Passes each call to Herdless. It runs inside every other interceptor that has a priority, so that
 * a hit is still checked for its caller's rights, and a miss sees its caller's transaction.
 */
@Cached
@Interceptor
@Priority(Integer.MAX_VALUE)
class CachingInterceptor implements Serializable {
  private static final long serialVersionUID = 1;

  @SuppressWarnings("serial") // It is the container's proxy, which is Serializable.
  private final HerdlessExtension extension;

  @Inject
  CachingInterceptor(HerdlessExtension extension) {
    this.extension = extension;
  }

  @AroundInvoke
  @Nullable Object call(InvocationContext call) throws Exception {
    try {
      return extension
          .methods()
          .call(call.getTarget(), call.getMethod(), call.getParameters(), call, call::proceed);
    } catch (Exception | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new UndeclaredThrowableException(e);
    }
  }
}
