package io.herdless.spring.call;

import io.herdless.internal.annotation.Signature;
import io.herdless.internal.method.Container;
import io.herdless.internal.method.Site;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.springframework.core.KotlinDetector;
import org.springframework.core.MethodParameter;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.util.ClassUtils;

/** Tells from a method's result how Spring caches it. */
public final class Sites {
  private Sites() {}

  /**
   * Looks at a method.
   *
   * @param unwrapsOptional Spring does that for its own annotations, and not for JSR-107's
   */
  static Site of(Method method, boolean readsThread, boolean unwrapsOptional, Container container) {
    String name = ClassUtils.getQualifiedMethodName(method);
    Class<?> type = method.getReturnType();
    if (Site.isFuture(type)) {
      return new Site(Site.Shape.FUTURE, name, container, readsThread);
    } else if (KotlinDetector.isSuspendingFunction(method)) {
      String result = new MethodParameter(method, -1).getParameterType().getName();
      boolean isFlow = result.equals("kotlinx.coroutines.flow.Flow");
      return new PublisherSite(name, container, readsThread, null, isFlow);
    }
    ReactiveAdapter adapter = adapterFor(type);
    if (adapter != null) {
      return new PublisherSite(name, container, readsThread, adapter, adapter.isMultiValue());
    }
    boolean isOptional = unwrapsOptional && type == Optional.class;
    return new Site(
        isOptional ? Site.Shape.OPTIONAL : Site.Shape.VALUE, name, container, readsThread);
  }

  public static Signature signature(Method method, Class<?> owner) {
    return Signature.of(
        method,
        owner,
        type -> adapterFor(type) != null,
        KotlinDetector.isSuspendingFunction(method));
  }

  /** The library that a method's result cannot be cached without, if the application lacks it. */
  public static @Nullable String missingLibrary(Method method) {
    if (KotlinDetector.isSuspendingFunction(method)) {
      if (!SpringContainer.isPresent("kotlinx.coroutines.reactor.MonoKt")) {
        return "org.jetbrains.kotlinx:kotlinx-coroutines-reactor";
      }
      return SpringContainer.isPresent("kotlin.reflect.full.KClasses")
          ? null
          : "org.jetbrains.kotlin:kotlin-reflect";
    }
    return !SpringContainer.HAS_REACTOR && adapterFor(method.getReturnType()) != null
        ? "io.projectreactor:reactor-core"
        : null;
  }

  private static @Nullable ReactiveAdapter adapterFor(Class<?> type) {
    return CompletionStage.class.isAssignableFrom(type)
        ? null
        : ReactiveAdapterRegistry.getSharedInstance().getAdapter(type);
  }
}
