# Needs a secret first:
#   kubectl create secret generic shop-herdless --from-literal=secret="$(openssl rand -hex 32)"
apiVersion: v1
kind: Service
metadata:
  name: shop-peers
spec:
  clusterIP: None
  ipFamilyPolicy: SingleStack
  selector:
    app: shop
  ports:
    - name: herdless
      port: 7001
      appProtocol: tcp
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: shop
spec:
  replicas: 3
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  selector:
    matchLabels:
      app: shop
  template:
    metadata:
      labels:
        app: shop
    spec:
      # The application's own shutdown, then herdless.drain-timeout, and some to spare.
      terminationGracePeriodSeconds: 60
      containers:
        - name: shop
          image: shop:1.0
          ports:
            - name: herdless
              containerPort: 7001
          env:
            - name: POD_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
            - name: POD_NAMESPACE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.namespace
            - name: HERDLESS_SELF
              value: http://$(POD_IP):7001
            # Every address, so that kubectl port-forward and a sidecar can reach it.
            - name: HERDLESS_BIND
              value: :7001
            - name: HERDLESS_PEERS
              value: dns:shop-peers.$(POD_NAMESPACE).svc.cluster.local.:7001
            - name: HERDLESS_SECRET_FILE
              value: /etc/herdless/secret
          readinessProbe:
            httpGet:
              path: /_herdless/health
              port: herdless
            periodSeconds: 2
          startupProbe:
            tcpSocket:
              port: herdless
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            tcpSocket:
              port: herdless
          volumeMounts:
            - name: herdless-secret
              mountPath: /etc/herdless
              readOnly: true
      volumes:
        - name: herdless-secret
          secret:
            secretName: shop-herdless
