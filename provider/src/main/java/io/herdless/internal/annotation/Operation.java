package io.herdless.internal.annotation;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Parameter;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.annotation.CacheDefaults;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheMethodDetails;
import javax.cache.annotation.CachePut;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheRemoveAll;
import javax.cache.annotation.CacheResolverFactory;
import javax.cache.annotation.CacheResult;
import javax.cache.annotation.CacheValue;
import org.jspecify.annotations.Nullable;

/** What one of JSR-107's annotations asks of one method of one class. */
record Operation(
    Class<?> bean,
    Method method,
    Annotation annotation,
    String cacheName,
    boolean hasDefaultName,
    @Nullable Class<? extends CacheResolverFactory> resolverFactory,
    @Nullable Class<? extends CacheKeyGenerator> keyGenerator)
    implements CacheMethodDetails<Annotation> {

  static final List<Class<? extends Annotation>> ANNOTATIONS =
      List.of(CacheResult.class, CachePut.class, CacheRemove.class, CacheRemoveAll.class);

  /**
   * Reads a method that has an annotation.
   *
   * @param isChosen whether the application has a resolver factory for all its methods
   */
  static Operation of(Class<?> bean, Method method, boolean isChosen) {
    List<Annotation> all = annotationsOf(method);
    if (all.size() > 1) {
      throw new StartRefused(
          bean.getName() + "." + method.getName() + " has several of JCache's annotations.",
          "Give each method one.");
    }
    Annotation annotation = all.get(0);
    Stated stated =
        Stream.concat(
                Stream.<Class<?>>iterate(bean, Objects::nonNull, Class::getSuperclass),
                Stream.of(method.getDeclaringClass()))
            .map(level -> Stated.by(level.getAnnotation(CacheDefaults.class)))
            .reduce(Stated.by(annotation), Stated::or);
    boolean hasFactory = stated.factory != CacheResolverFactory.class;
    // Two subclasses may inherit one method, and give different results for the same arguments.
    Class<?> named = hasFactory || isChosen ? method.getDeclaringClass() : bean;
    return new Operation(
        bean,
        method,
        annotation,
        stated.name.isEmpty() ? defaultName(named, method) : stated.name,
        stated.name.isEmpty(),
        hasFactory ? stated.factory : null,
        stated.generator != CacheKeyGenerator.class ? stated.generator : null);
  }

  /**
   * The method itself, or else the one that it only makes visible: a compiler adds such a bridge
   * where a public class inherits from one that is not public.
   */
  static Method asWritten(Method method) {
    Class<?> owner = method.getDeclaringClass();
    if (!method.isBridge()
        || owner.getSuperclass() == null
        || Stream.of(owner.getDeclaredMethods()).anyMatch(other -> narrows(other, method))) {
      return method;
    }
    try {
      Method inherited =
          owner.getSuperclass().getMethod(method.getName(), method.getParameterTypes());
      return Modifier.isPublic(inherited.getDeclaringClass().getModifiers()) ? method : inherited;
    } catch (NoSuchMethodException isForAnInterface) {
      return method;
    }
  }

  private static boolean narrows(Method method, Method bridge) {
    return !method.isSynthetic()
        && method.getName().equals(bridge.getName())
        && method.getParameterCount() == bridge.getParameterCount()
        && IntStream.range(0, method.getParameterCount())
            .allMatch(
                i -> bridge.getParameterTypes()[i].isAssignableFrom(method.getParameterTypes()[i]));
  }

  /** Those of the method, or else those of its class, if it is one that they can apply to. */
  static List<Annotation> annotationsOf(Method called) {
    Method method = asWritten(called);
    if (method.isSynthetic()) {
      return List.of();
    }
    List<Annotation> own = annotationsOn(method);
    boolean isBusiness =
        !Modifier.isPrivate(method.getModifiers())
            && !Modifier.isStatic(method.getModifiers())
            && Stream.of(Object.class.getDeclaredMethods())
                .noneMatch(
                    it ->
                        it.getName().equals(method.getName())
                            && Arrays.equals(it.getParameterTypes(), method.getParameterTypes()));
    return own.isEmpty() && isBusiness ? annotationsOn(method.getDeclaringClass()) : own;
  }

  /** What it would do to a cache that Herdless refuses, if anything. */
  @Nullable String change() {
    if (annotation instanceof CacheResult result) {
      return result.skipGet() ? "@CacheResult(skipGet)" : null;
    }
    return "@" + annotation.annotationType().getSimpleName();
  }

  /** Empty if exceptions are not cached. */
  String exceptionCacheName() {
    return annotation instanceof CacheResult result ? result.exceptionCacheName() : "";
  }

  /** That of its results, and that of its exceptions if it has one. */
  List<String> cacheNames() {
    return Stream.of(cacheName, exceptionCacheName()).filter(name -> !name.isEmpty()).toList();
  }

  /** The class of key generator or resolver factory that it names, if any. */
  @Nullable Class<?> named(Class<?> kind) {
    return kind == CacheKeyGenerator.class ? keyGenerator : resolverFactory;
  }

  /** The positions of the parameters that make the key. */
  int[] keyPositions() {
    int[] marked = positionsOf(CacheKey.class).toArray();
    return marked.length > 0
        ? marked
        : IntStream.range(0, method.getParameterCount())
            .filter(position -> position != valuePosition())
            .toArray();
  }

  /** That of the value to put, or -1. */
  int valuePosition() {
    return positionsOf(CacheValue.class).findFirst().orElse(-1);
  }

  Signature signature() {
    return Signature.of(method, bean, type -> false, false);
  }

  String methodName() {
    return bean.getName() + "." + method.getName();
  }

  @Override
  public Method getMethod() {
    return method;
  }

  @Override
  public Set<Annotation> getAnnotations() {
    return Set.of(method.getAnnotations());
  }

  @Override
  public Annotation getCacheAnnotation() {
    return annotation;
  }

  @Override
  public String getCacheName() {
    return cacheName;
  }

  private IntStream positionsOf(Class<? extends Annotation> mark) {
    Parameter[] parameters = method.getParameters();
    return IntStream.range(0, parameters.length)
        .filter(i -> parameters[i].isAnnotationPresent(mark));
  }

  private static List<Annotation> annotationsOn(AnnotatedElement element) {
    return ANNOTATIONS.stream()
        .<Annotation>map(element::getAnnotation)
        .filter(Objects::nonNull)
        .toList();
  }

  private static String defaultName(Class<?> type, Method method) {
    return Stream.of(method.getParameterTypes())
        .map(Class::getName)
        .collect(Collectors.joining(",", type.getName() + "." + method.getName() + "(", ")"));
  }

  /** The members that the annotations have in common, though no interface says so. */
  private record Stated(
      String name,
      Class<? extends CacheResolverFactory> factory,
      Class<? extends CacheKeyGenerator> generator) {
    Stated or(Stated defaults) {
      return new Stated(
          name.isEmpty() ? defaults.name : name,
          factory == CacheResolverFactory.class ? defaults.factory : factory,
          generator == CacheKeyGenerator.class ? defaults.generator : generator);
    }

    static Stated by(@Nullable Annotation annotation) {
      if (annotation instanceof CacheResult it) {
        return new Stated(it.cacheName(), it.cacheResolverFactory(), it.cacheKeyGenerator());
      } else if (annotation instanceof CachePut it) {
        return new Stated(it.cacheName(), it.cacheResolverFactory(), it.cacheKeyGenerator());
      } else if (annotation instanceof CacheRemove it) {
        return new Stated(it.cacheName(), it.cacheResolverFactory(), it.cacheKeyGenerator());
      } else if (annotation instanceof CacheDefaults it) {
        return new Stated(it.cacheName(), it.cacheResolverFactory(), it.cacheKeyGenerator());
      } else if (annotation instanceof CacheRemoveAll it) {
        return new Stated(it.cacheName(), it.cacheResolverFactory(), CacheKeyGenerator.class);
      }
      return new Stated("", CacheResolverFactory.class, CacheKeyGenerator.class);
    }
  }
}
