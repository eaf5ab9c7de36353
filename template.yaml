AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Bellpull, an in-app notification inbox

Parameters:
  RetentionDays:
    Type: Number
    Default: 90
    MinValue: 1
    MaxValue: 365
    Description: How long a notification lives, unless its sender asks for less.
  AllowedOrigins:
    Type: String
    Default: "*"
    AllowedPattern: \*|https?://[^,/*\s]+(,https?://[^,/*\s]+)*
    ConstraintDescription: must be *, or origins with commas and no spaces, paths or wildcards
    Description: Origins whose pages may call the API. The session cookie needs them named.
  CookieName:
    Type: String
    Default: bellpull_session
    AllowedPattern: "[A-Za-z0-9_.-]+"
    Description: The cookie that may carry a token.
  SharedSecret:
    Type: String
    Default: enabled
    AllowedValues: [enabled, disabled]
    Description: Whether tokens signed with the stack's own secret are accepted.
  OidcIssuer:
    Type: String
    Default: ""
    AllowedPattern: (https://\S+)?
    Description: An OpenID Connect issuer to accept, exactly as its tokens give it in iss.
  OidcAudience:
    Type: String
    Default: ""
    Description: The audiences or Cognito app clients to accept from that issuer, with commas.
  OrgClaim:
    Type: String
    Default: org_id
    MinLength: 1
    Description: The claim that names the organisation. Dots reach into objects.
  RoleClaim:
    Type: String
    Default: role
    MinLength: 1
    Description: The claim that holds a role or a list of them. Dots reach into objects.
  PublicUrl:
    Type: String
    Default: ""
    AllowedPattern: (https?://[!-~]*[!-.0-~])? # ASCII, since it goes into a mail header
    Description: The HTTP API's URL on your own domain, with no slash at the end.
  PublicSocketUrl:
    Type: String
    Default: ""
    AllowedPattern: (wss?://[^?\s]+)?
    Description: The WebSocket API's URL on your own domain.
  AppUrl:
    Type: String
    Default: ""
    AllowedPattern: (https?://\S+)?
    Description: Your app's URL, put before a link that is a path when it goes into a mail.
  LinkSchemes:
    Type: String
    Default: ""
    AllowedPattern: "(?i)(?!(.*[, ])?(javascript|vbscript|livescript|data|blob|file|filesystem|about|jar|view-source)(,|$))\
      ([a-z][a-z0-9+.-]*(, ?[a-z][a-z0-9+.-]*)*)?"
    ConstraintDescription: must be schemes with commas and no colons, and none that runs code or opens a file
    Description: Schemes that a link may have besides http, https, mailto and tel, such as your app's.
  EventBusName:
    Type: String
    Default: default
    AllowedPattern: "[A-Za-z0-9._-]+"
    ConstraintDescription: must be the name of an event bus in this account and region, not its ARN
    Description: The EventBridge bus on which your backend hears of events.
  PublishedEvents:
    Type: String
    Default: notification.answered
    AllowedPattern: "\\*|(notification\\.(created|read|unread|deleted|restored|read_all|cleared|updated|answered|seen|\
      archived|unarchived|snoozed|unsnoozed)(, ?(?=.)|$))*"
    ConstraintDescription: must be *, or event types with commas, such as notification.answered,notification.read
    Description: The events to put on that bus. * is all of them, and an empty value none.
  EmailSender:
    Type: String
    Default: ""
    AllowedPattern: ([A-Za-z0-9._%+'=-]+@[A-Za-z0-9.-]+|[^<>\x00-\x1f\x7f]*<[A-Za-z0-9._%+'=-]+@[A-Za-z0-9.-]+>)?
    ConstraintDescription: must be an ASCII address, by itself or as in Shop <news@example.com>
    Description: An address that SES has verified, with or without a name. Without one, no mail is sent.
  EmailDelayMinutes:
    Type: Number
    Default: 10
    MinValue: 1
    MaxValue: 10080
    Description: How long a notification that asks for mail has to stay unread.
  EmailsPerSecond:
    Type: Number
    Default: 10
    MinValue: 1
    Description: At most your SES sending rate, which is 1 in the sandbox.
  EmailWorkers:
    Type: Number
    Default: 2
    MinValue: 2
    MaxValue: 1000
    Description: Mail workers at once for broadcasts, and again as many for the unread. Allow one for every 5 mails a second.
  PushOrigins:
    Type: String
    Default: ""
    AllowedPattern: (https?://[^,/*@\s]+(, ?https?://[^,/*@\s]+)*)?
    ConstraintDescription: must be origins with commas, and no paths or wildcards
    Description: Push services to admit besides those of Chrome, Edge, Firefox and Safari.
  BroadcastWorkers:
    Type: Number
    Default: 2
    MinValue: 2
    MaxValue: 1000
    Description: Workers at once for sends and broadcasts, each writing to 8 inboxes at a time. Very large ones get as many again.
  EraseWorkers:
    Type: Number
    Default: 5
    MinValue: 2
    MaxValue: 1000
    Description: Erasers at once, each deleting 250 cleared notifications a second.
  JobWorkers:
    Type: Number
    Default: 5
    MinValue: 2
    MaxValue: 1000
    Description: Workers at once that run timers, and again as many that publish events and that send web push.
  PushWorkers:
    Type: Number
    Default: 4
    MinValue: 1
    MaxValue: 10
    Description: Functions that send events to sockets at once, for each shard of the table's stream.
  MemoryLimit:
    Type: Number
    Default: 1769
    AllowedValues: [512, 1024, 1769]
    Description: The most memory that any function gets, in MB. Lower it if your account allows less.
  ThrottleRate:
    Type: Number
    Default: 1000
    MinValue: 1
    Description: Requests a second that each route of the two APIs takes.
  ThrottleBurst:
    Type: Number
    Default: 1000 # some regions allow an account only 1,250
    MinValue: 1
    Description: Requests that each route takes in a burst.
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [1, 3, 7, 14, 30, 60, 90, 180, 365, 731]
    Description: How long logs are kept.
  AlarmTopicArn:
    Type: String
    Default: ""
    Description: An SNS topic to tell when an alarm goes off.

Rules:
  IssuerNeedsAudience:
    RuleCondition: !Not [!Equals [!Ref OidcIssuer, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref OidcAudience, ""]]
        AssertDescription: OidcIssuer needs OidcAudience.

Conditions:
  NamesOrigins: !Not [!Equals [!Ref AllowedOrigins, "*"]]
  UsesSharedSecret: !Equals [!Ref SharedSecret, enabled]
  HasPublicUrl: !Not [!Equals [!Ref PublicUrl, ""]]
  HasPublicSocketUrl: !Not [!Equals [!Ref PublicSocketUrl, ""]]
  SendsMail: !Not [!Equals [!Ref EmailSender, ""]]
  HasLittleMemory: !Equals [!Ref MemoryLimit, "512"]
  HasAlarmTopic: !Not [!Equals [!Ref AlarmTopicArn, ""]]

Globals:
  Function:
    Runtime: python3.13
    Architectures: [x86_64]
    Handler: handler.handler
    Layers: [!Ref SharedLayer]
    MemorySize: !If [HasLittleMemory, 512, 1024] # for the CPU that comes with it; what nobody waits for has 512
    Timeout: 28 # within the 30 seconds after which API Gateway gives up
    Environment:
      Variables:
        POWERTOOLS_SERVICE_NAME: !Ref AWS::StackName
        PYDANTIC_DISABLE_PLUGINS: "true" # the search for them slows every cold start
        BELLPULL_TABLE: !Ref Table
        BELLPULL_RETENTION_DAYS: !Ref RetentionDays
        BELLPULL_EMAIL_DELAY_MINUTES: !Ref EmailDelayMinutes
        BELLPULL_LINK_SCHEMES: !Ref LinkSchemes
        BELLPULL_PUBLISHED_EVENTS: !Ref PublishedEvents
        BELLPULL_TOKEN_SECRET: !If [UsesSharedSecret, !Ref TokenSecret, ""]
        BELLPULL_OIDC_ISSUER: !Ref OidcIssuer
        BELLPULL_OIDC_AUDIENCE: !Ref OidcAudience
        BELLPULL_ORG_CLAIM: !Ref OrgClaim
        BELLPULL_ROLE_CLAIM: !Ref RoleClaim
        BELLPULL_COOKIE_NAME: !Ref CookieName
        BELLPULL_ALLOWED_ORIGINS: !Ref AllowedOrigins
        BELLPULL_PUBLIC_URL: !Ref PublicUrl

# CloudFormation ignores this section. It names what the roles repeat.
Metadata:
  Shorthands:
    - &lambda {Version: "2012-10-17", Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]}
    - &take-jobs [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:ChangeMessageVisibility, sqs:GetQueueAttributes]
    # The kinds of record that a statement reaches, by the prefixes in bellpull/table/keys.py.
    - &inboxes {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["inbox#*"]}}
    - &directory {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["directory#*"]}}
    - &key {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["key#*"]}}
    - &key-and-list {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["key#*", "keys#*"]}}
    - &sockets {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["sockets#*"]}}
    - &sockets-and-connection {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["sockets#*", "connection#*"]}}
    - &connection-and-inbox {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["connection#*", "inbox#*"]}}
    - &broadcasts {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["broadcast#*"]}}
    - &sends-and-chunks {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["broadcast#*", "chunk#*"]}}
    - &topics {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["topic#*", "topics#*"]}}
    - &devices {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["device#*"]}}
    - &blocked {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["directory#blocked#*"]}}
    - &limits {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["limit#*"]}}

Resources:
  # The layer, the table and the secrets -----------------------------------------------------------

  SharedLayer:
    Type: AWS::Serverless::LayerVersion
    Metadata:
      BuildMethod: makefile
      BuildArchitecture: x86_64
    Properties:
      LayerName: !Sub ${AWS::StackName}-shared
      ContentUri: layers/shared
      CompatibleRuntimes: [python3.13]
      CompatibleArchitectures: [x86_64]
      RetentionPolicy: Delete

  # A change to this name, the keys or the index would replace the table. Never make one.
  Table:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
        - {AttributeName: view, AttributeType: S}
      KeySchema:
        - {AttributeName: pk, KeyType: HASH}
        - {AttributeName: sk, KeyType: RANGE}
      LocalSecondaryIndexes:
        - IndexName: views
          KeySchema:
            - {AttributeName: pk, KeyType: HASH}
            - {AttributeName: view, KeyType: RANGE}
          Projection: {ProjectionType: ALL}
      TimeToLiveSpecification: {AttributeName: ttl, Enabled: true}
      StreamSpecification: {StreamViewType: NEW_IMAGE}
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}
      # False still encrypts, with a key of DynamoDB's own. True needs one in the account's KMS, which
      # is billed and which a new account may lack. Left out, an update from true may fail.
      SSESpecification: {SSEEnabled: false}
      DeletionProtectionEnabled: true

  TokenSecret:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: The HS256 key of users' tokens
      GenerateSecretString: {PasswordLength: 64, ExcludePunctuation: true}

  LinkSecret:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: Signs unsubscribe links, which have to outlive rotations of the token secret
      GenerateSecretString: {PasswordLength: 64, ExcludePunctuation: true}

  # The VAPID key follows from this. A new value would orphan every device, so never change it.
  PushSecret:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: The seed of the key for web push. Do not rotate it
      GenerateSecretString: {PasswordLength: 64, ExcludePunctuation: true}

  # The two APIs -----------------------------------------------------------------------------------

  HttpApi:
    Type: AWS::Serverless::HttpApi
    Properties:
      # SAM takes an intrinsic function under AllowOrigins for the whole of the configuration, unless
      # the whole is one too.
      CorsConfiguration: !If
        - NamesOrigins
        - AllowOrigins: !Split [",", !Ref AllowedOrigins]
          AllowCredentials: true
          AllowMethods: &methods [GET, POST, PUT, PATCH, DELETE]
          AllowHeaders: &headers [authorization, content-type, idempotency-key, x-api-key]
          ExposeHeaders: &exposed [date, retry-after, x-request-id]
          MaxAge: 7200
        - AllowOrigins: ["*"]
          AllowMethods: *methods
          AllowHeaders: *headers
          ExposeHeaders: *exposed
          MaxAge: 7200
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref ThrottleRate
        ThrottlingBurstLimit: !Ref ThrottleBurst
      AccessLogSettings:
        DestinationArn: !GetAtt AccessLogs.Arn
        Format: >-
          {"request_id":"$context.requestId","time":"$context.requestTime",
          "route":"$context.routeKey","status":"$context.status","ms":"$context.responseLatency",
          "error":"$context.integrationErrorMessage"}

  AccessLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      # Under this prefix, API Gateway's right to write does not lengthen the account's log policy.
      LogGroupName: !Sub /aws/vendedlogs/bellpull/${AWS::StackName}/access
      RetentionInDays: !Ref LogRetentionDays

  SocketApi:
    Type: AWS::Serverless::WebSocketApi
    Properties:
      Name: !Sub ${AWS::StackName}-sockets
      StageName: live
      RouteSelectionExpression: $request.body.type
      Routes:
        $connect: {FunctionArn: !GetAtt ConnectSocket.Arn}
        $disconnect: {FunctionArn: !GetAtt DisconnectSocket.Arn}
        $default: {FunctionArn: !GetAtt RefuseMessage.Arn}
        subscribe: {FunctionArn: !GetAtt SubscribeSocket.Arn}
        ping: {FunctionArn: !GetAtt PingSocket.Arn}
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref ThrottleRate
        ThrottlingBurstLimit: !Ref ThrottleBurst

  # Queues -----------------------------------------------------------------------------------------

  EraseQueue:
    Type: AWS::SQS::Queue
    Properties: &work-queue
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600
      VisibilityTimeout: 360 # six times a worker's timeout
      # A worker moves a job to JobFailures itself, with the reason. This is for when it cannot.
      RedrivePolicy: {deadLetterTargetArn: !GetAtt JobFailures.Arn, maxReceiveCount: 20}
  FanOutQueue:
    Type: AWS::SQS::Queue
    Properties: *work-queue
  # The depths of a large send, so that a small one does not wait behind them.
  BulkQueue:
    Type: AWS::SQS::Queue
    Properties: *work-queue
  EmailQueue:
    Type: AWS::SQS::Queue
    Properties: *work-queue
  # Mail for what stays unread, so that it does not wait behind a broadcast's.
  DigestQueue:
    Type: AWS::SQS::Queue
    Properties: *work-queue
  # And critical mail, so that it does not wait behind the morning's digests.
  CriticalQueue:
    Type: AWS::SQS::Queue
    Properties: *work-queue
  PushQueue:
    Type: AWS::SQS::Queue
    Properties: *work-queue
  PublishQueue:
    Type: AWS::SQS::Queue
    Properties: *work-queue
  TimerQueue:
    Type: AWS::SQS::Queue
    Properties: *work-queue

  CallFailures:
    Type: AWS::SQS::Queue
    Properties: &failure-queue
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600
  StreamFailures:
    Type: AWS::SQS::Queue
    Properties: *failure-queue
  JobFailures:
    Type: AWS::SQS::Queue
    Properties: *failure-queue

  # Timers that are further off than SQS's longest delay wait here, and then go back to TimerQueue.
  Schedules:
    Type: AWS::Scheduler::ScheduleGroup
    Properties: {}
  SchedulerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: sts:AssumeRole
            Principal: {Service: scheduler.amazonaws.com}
            Condition: {StringEquals: {"aws:SourceAccount": !Ref AWS::AccountId}}
      Policies:
        - PolicyName: own
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - {Effect: Allow, Action: [sqs:SendMessage], Resource: [!GetAtt TimerQueue.Arn, !GetAtt JobFailures.Arn]}

  # All mail names this, so that SES reports its bounces and complaints. It takes only the default bus.
  MailReports:
    Type: AWS::SES::ConfigurationSet
    Condition: SendsMail
    Properties: {}
  MailReportsDestination:
    Type: AWS::SES::ConfigurationSetEventDestination
    Condition: SendsMail
    Properties:
      ConfigurationSetName: !Ref MailReports
      EventDestination:
        Enabled: true
        MatchingEventTypes: [bounce, complaint]
        EventBridgeDestination: {EventBusArn: !Sub "arn:${AWS::Partition}:events:${AWS::Region}:${AWS::AccountId}:event-bus/default"}

  # What a role can be given. A role gets only those that its function uses ------------------------

  WriteLogs:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Write to this stack's log groups
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [logs:CreateLogStream, logs:PutLogEvents]
            Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/bellpull/${AWS::StackName}/*

  SignIn:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Check a token or an API key
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: !Ref TokenSecret}
          - {Effect: Allow, Action: [dynamodb:GetItem], Resource: !GetAtt Table.Arn, Condition: *key}

  ReadInbox:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Read heads, notifications and epochs
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [dynamodb:GetItem, dynamodb:BatchGetItem, dynamodb:Query]
            Resource: [!GetAtt Table.Arn, !Sub "${Table.Arn}/index/views"]
            Condition: *inboxes

  PutInbox:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Commit changes that delete no item
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [dynamodb:GetItem, dynamodb:PutItem], Resource: !GetAtt Table.Arn, Condition: *inboxes}

  DeleteInbox:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Delete items of an inbox within a commit
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [dynamodb:DeleteItem], Resource: !GetAtt Table.Arn, Condition: *inboxes}

  NameActors:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Look up the names of actors
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [dynamodb:BatchGetItem], Resource: !GetAtt Table.Arn, Condition: *directory}

  StartSends:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Store a send, and queue it or set its timer
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [dynamodb:PutItem, dynamodb:Query], Resource: !GetAtt Table.Arn, Condition: *sends-and-chunks}
          - {Effect: Allow, Action: [sqs:SendMessage], Resource: [!GetAtt FanOutQueue.Arn, !GetAtt TimerQueue.Arn]}

  ChangeSends:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Update, cancel or withdraw a send, and have the inboxes follow
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [dynamodb:GetItem, dynamodb:Query, dynamodb:UpdateItem, dynamodb:DeleteItem]
            Resource: !GetAtt Table.Arn
            Condition: *sends-and-chunks
          - {Effect: Allow, Action: [sqs:SendMessage], Resource: !GetAtt FanOutQueue.Arn}

  ChangeTopics:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Read and write subscriptions
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [dynamodb:BatchGetItem, dynamodb:PutItem], Resource: !GetAtt Table.Arn, Condition: *topics}

  ReadDevices:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Read push subscriptions
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [dynamodb:GetItem, dynamodb:BatchGetItem], Resource: !GetAtt Table.Arn, Condition: *devices}

  DropDevices:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Delete push subscriptions
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [dynamodb:DeleteItem], Resource: !GetAtt Table.Arn, Condition: *devices}

  EmptyLanes:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Hold a lane, record what became of its dispatches, and set a timer for the rest
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [dynamodb:GetItem, dynamodb:UpdateItem, dynamodb:DeleteItem]
            Resource: !GetAtt Table.Arn
            Condition: {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["lease#*"]}}
          - {Effect: Allow, Action: [dynamodb:UpdateItem], Resource: !GetAtt Table.Arn, Condition: *inboxes}
          - {Effect: Allow, Action: [sqs:SendMessage], Resource: !GetAtt TimerQueue.Arn}

  LimitRate:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Count a user's recent requests
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [dynamodb:UpdateItem, dynamodb:PutItem], Resource: !GetAtt Table.Arn, Condition: *limits}

  CloseSockets:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Find, close and forget a user's sockets
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [dynamodb:Query, dynamodb:DeleteItem], Resource: !GetAtt Table.Arn, Condition: *sockets-and-connection}
          - Effect: Allow
            Action: [execute-api:ManageConnections]
            Resource:
              - !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${SocketApi}/live/DELETE/@connections/*

  AnswerSocket:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Reply on a socket, or close it
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [execute-api:ManageConnections]
            Resource:
              - !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${SocketApi}/live/POST/@connections/*
              - !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${SocketApi}/live/DELETE/@connections/*

  ReadStream:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Follow the table's stream, and report records that keep failing
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [dynamodb:DescribeStream, dynamodb:GetRecords, dynamodb:GetShardIterator, dynamodb:ListStreams]
            Resource: !GetAtt Table.StreamArn
          - {Effect: Allow, Action: [sqs:SendMessage], Resource: !GetAtt StreamFailures.Arn}

  ReportCall:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Hand a failed asynchronous call to its failure queue
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: [sqs:SendMessage], Resource: !GetAtt CallFailures.Arn}

  # Endpoints --------------------------------------------------------------------------------------

  ListNotifications: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/list_notifications,
    Role: !GetAtt ListNotificationsRole.Arn,
    LoggingConfig: {LogGroup: !Ref ListNotificationsLogs},
    MemorySize: !Ref MemoryLimit, # a whole CPU, for a sort of 20,000
    Events: {Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /api/v1/notifications}}}}}
  ListNotificationsRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref NameActors]}}
  ListNotificationsLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/list_notifications", RetentionInDays: !Ref LogRetentionDays}}

  CountNotifications: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/count_notifications,
    Role: !GetAtt CountNotificationsRole.Arn,
    LoggingConfig: {LogGroup: !Ref CountNotificationsLogs},
    Events: {
      Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /api/v1/notifications/count}},
      GetUnread: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /api/v1/notifications/unread-count}}}}}
  CountNotificationsRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox]}}
  CountNotificationsLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/count_notifications", RetentionInDays: !Ref LogRetentionDays}}

  GetNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/get_notification,
    Role: !GetAtt GetNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref GetNotificationLogs},
    Events: {Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/api/v1/notifications/{id}"}}}}}
  GetNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref NameActors]}}
  GetNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/get_notification", RetentionInDays: !Ref LogRetentionDays}}

  PostNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/post_notification,
    Role: !GetAtt PostNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref PostNotificationLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications}}}}}
  PostNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref PutInbox, !Ref NameActors, !Ref LimitRate]}}
  PostNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/post_notification", RetentionInDays: !Ref LogRetentionDays}}

  MarkRead: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/mark_read,
    Role: !GetAtt MarkReadRole.Arn,
    LoggingConfig: {LogGroup: !Ref MarkReadLogs},
    Events: {
      Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/api/v1/notifications/{id}/read"}},
      Put: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: PUT, Path: "/api/v1/notifications/{id}/read"}},
      Patch: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: PATCH, Path: "/api/v1/notifications/{id}/read"}}}}}
  MarkReadRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref NameActors]}}
  MarkReadLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/mark_read", RetentionInDays: !Ref LogRetentionDays}}

  MarkUnread: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/mark_unread,
    Role: !GetAtt MarkUnreadRole.Arn,
    LoggingConfig: {LogGroup: !Ref MarkUnreadLogs},
    Events: {
      Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/api/v1/notifications/{id}/unread"}},
      Put: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: PUT, Path: "/api/v1/notifications/{id}/unread"}},
      Patch: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: PATCH, Path: "/api/v1/notifications/{id}/unread"}}}}}
  MarkUnreadRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox, !Ref NameActors]}}
  MarkUnreadLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/mark_unread", RetentionInDays: !Ref LogRetentionDays}}

  ReadAll: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/read_all,
    Role: !GetAtt ReadAllRole.Arn,
    LoggingConfig: {LogGroup: !Ref ReadAllLogs},
    Events: {
      Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/read-all}},
      Put: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: PUT, Path: /api/v1/notifications/read-all}},
      Patch: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: PATCH, Path: /api/v1/notifications/read-all}}}}}
  ReadAllRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox]}}
  ReadAllLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/read_all", RetentionInDays: !Ref LogRetentionDays}}

  DeleteNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/delete_notification,
    Role: !GetAtt DeleteNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref DeleteNotificationLogs},
    Events: {Delete: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: DELETE, Path: "/api/v1/notifications/{id}"}}}}}
  DeleteNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox]}}
  DeleteNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/delete_notification", RetentionInDays: !Ref LogRetentionDays}}

  RestoreNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/restore_notification,
    Role: !GetAtt RestoreNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref RestoreNotificationLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/api/v1/notifications/{id}/restore"}}}}}
  RestoreNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox, !Ref NameActors]}}
  RestoreNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/restore_notification", RetentionInDays: !Ref LogRetentionDays}}

  PurgeNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/purge_notification,
    Role: !GetAtt PurgeNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref PurgeNotificationLogs},
    Events: {Delete: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: DELETE, Path: "/api/v1/notifications/{id}/purge"}}}}}
  PurgeNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox]}}
  PurgeNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/purge_notification", RetentionInDays: !Ref LogRetentionDays}}

  ClearAll: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/clear_all,
    Role: !GetAtt ClearAllRole.Arn,
    LoggingConfig: {LogGroup: !Ref ClearAllLogs},
    Events: {Delete: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: DELETE, Path: /api/v1/notifications}}}}}
  ClearAllRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref PutInbox, !Ref LimitRate]}}
  ClearAllLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/clear_all", RetentionInDays: !Ref LogRetentionDays}}

  MarkManyRead: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/mark_many_read,
    Role: !GetAtt MarkManyReadRole.Arn,
    LoggingConfig: {LogGroup: !Ref MarkManyReadLogs},
    Events: {
      Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/bulk-read}},
      Patch: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: PATCH, Path: /api/v1/notifications/bulk-read}}}}}
  MarkManyReadRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox]}}
  MarkManyReadLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/mark_many_read", RetentionInDays: !Ref LogRetentionDays}}

  MarkManyUnread: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/mark_many_unread,
    Role: !GetAtt MarkManyUnreadRole.Arn,
    LoggingConfig: {LogGroup: !Ref MarkManyUnreadLogs},
    Events: {
      Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/bulk-unread}},
      Patch: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: PATCH, Path: /api/v1/notifications/bulk-unread}}}}}
  MarkManyUnreadRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox]}}
  MarkManyUnreadLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/mark_many_unread", RetentionInDays: !Ref LogRetentionDays}}

  DeleteMany: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/delete_many,
    Role: !GetAtt DeleteManyRole.Arn,
    LoggingConfig: {LogGroup: !Ref DeleteManyLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/bulk-delete}}}}}
  DeleteManyRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox]}}
  DeleteManyLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/delete_many", RetentionInDays: !Ref LogRetentionDays}}

  AnswerNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/answer_notification,
    Role: !GetAtt AnswerNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref AnswerNotificationLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/api/v1/notifications/{id}/answer"}}}}}
  AnswerNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref NameActors]}}
  AnswerNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/answer_notification", RetentionInDays: !Ref LogRetentionDays}}

  MarkSeen: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/mark_seen,
    Role: !GetAtt MarkSeenRole.Arn,
    LoggingConfig: {LogGroup: !Ref MarkSeenLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/seen}}}}}
  MarkSeenRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref PutInbox]}}
  MarkSeenLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/mark_seen", RetentionInDays: !Ref LogRetentionDays}}

  CountByLabel: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/count_by_label,
    Role: !GetAtt CountByLabelRole.Arn,
    LoggingConfig: {LogGroup: !Ref CountByLabelLogs},
    Events: {Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /api/v1/notifications/counts}}}}}
  CountByLabelRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox]}}
  CountByLabelLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/count_by_label", RetentionInDays: !Ref LogRetentionDays}}

  ArchiveNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/archive_notification,
    Role: !GetAtt ArchiveNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref ArchiveNotificationLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/api/v1/notifications/{id}/archive"}}}}}
  ArchiveNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox, !Ref NameActors]}}
  ArchiveNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/archive_notification", RetentionInDays: !Ref LogRetentionDays}}

  UnarchiveNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/unarchive_notification,
    Role: !GetAtt UnarchiveNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref UnarchiveNotificationLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/api/v1/notifications/{id}/unarchive"}}}}}
  UnarchiveNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox, !Ref NameActors]}}
  UnarchiveNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/unarchive_notification", RetentionInDays: !Ref LogRetentionDays}}

  SnoozeNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/snooze_notification,
    Role: !GetAtt SnoozeNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref SnoozeNotificationLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/api/v1/notifications/{id}/snooze"}}}}}
  SnoozeNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox, !Ref NameActors]}}
  SnoozeNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/snooze_notification", RetentionInDays: !Ref LogRetentionDays}}

  UnsnoozeNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/unsnooze_notification,
    Role: !GetAtt UnsnoozeNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref UnsnoozeNotificationLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/api/v1/notifications/{id}/unsnooze"}}}}}
  UnsnoozeNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox, !Ref NameActors]}}
  UnsnoozeNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/unsnooze_notification", RetentionInDays: !Ref LogRetentionDays}}

  ArchiveMany: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/archive_many,
    Role: !GetAtt ArchiveManyRole.Arn,
    LoggingConfig: {LogGroup: !Ref ArchiveManyLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/bulk-archive}}}}}
  ArchiveManyRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox]}}
  ArchiveManyLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/archive_many", RetentionInDays: !Ref LogRetentionDays}}

  ArchiveRead: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/archive_read,
    Role: !GetAtt ArchiveReadRole.Arn,
    LoggingConfig: {LogGroup: !Ref ArchiveReadLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/archive-read}}}}}
  ArchiveReadRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox]}}
  ArchiveReadLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/archive_read", RetentionInDays: !Ref LogRetentionDays}}

  EmptyTrash: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/empty_trash,
    Role: !GetAtt EmptyTrashRole.Arn,
    LoggingConfig: {LogGroup: !Ref EmptyTrashLogs},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/empty-trash}}}}}
  EmptyTrashRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox]}}
  EmptyTrashLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/empty_trash", RetentionInDays: !Ref LogRetentionDays}}

  IssueTicket: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/issue_ticket,
    Role: !GetAtt IssueTicketRole.Arn,
    LoggingConfig: {LogGroup: !Ref IssueTicketLogs},
    Environment: {Variables: {
      BELLPULL_SOCKET_URL: !If [HasPublicSocketUrl, !Ref PublicSocketUrl,
        !Sub "wss://${SocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live"]}},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/socket-ticket}}}}}
  IssueTicketRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:PutItem], Resource: !GetAtt Table.Arn, Condition: *sockets}]}}]}}
  IssueTicketLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/issue_ticket", RetentionInDays: !Ref LogRetentionDays}}

  GetPreferences: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/get_preferences,
    Role: !GetAtt GetPreferencesRole.Arn,
    LoggingConfig: {LogGroup: !Ref GetPreferencesLogs},
    Events: {Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /api/v1/notifications/preferences}}}}}
  GetPreferencesRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:GetItem], Resource: !GetAtt Table.Arn, Condition: *inboxes}]}}]}}
  GetPreferencesLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/get_preferences", RetentionInDays: !Ref LogRetentionDays}}

  UpdatePreferences: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/update_preferences,
    Role: !GetAtt UpdatePreferencesRole.Arn,
    LoggingConfig: {LogGroup: !Ref UpdatePreferencesLogs},
    Events: {Patch: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: PATCH, Path: /api/v1/notifications/preferences}}}}}
  UpdatePreferencesRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref PutInbox]}}
  UpdatePreferencesLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/update_preferences", RetentionInDays: !Ref LogRetentionDays}}

  ListTopics: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/list_topics,
    Role: !GetAtt ListTopicsRole.Arn,
    LoggingConfig: {LogGroup: !Ref ListTopicsLogs},
    Events: {Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /api/v1/notifications/topics}}}}}
  ListTopicsRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:Query], Resource: !GetAtt Table.Arn, Condition: *topics}]}}]}}
  ListTopicsLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/list_topics", RetentionInDays: !Ref LogRetentionDays}}

  MuteTopic: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/mute_topic,
    Role: !GetAtt MuteTopicRole.Arn,
    LoggingConfig: {LogGroup: !Ref MuteTopicLogs},
    Events: {Patch: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: PATCH, Path: /api/v1/notifications/topics}}}}}
  MuteTopicRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ChangeTopics]}}
  MuteTopicLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/mute_topic", RetentionInDays: !Ref LogRetentionDays}}

  ListDevices: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/list_devices,
    Role: !GetAtt ListDevicesRole.Arn,
    LoggingConfig: {LogGroup: !Ref ListDevicesLogs},
    Environment: {Variables: {BELLPULL_PUSH_SECRET: !Ref PushSecret}},
    Events: {Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /api/v1/notifications/devices}}}}}
  ListDevicesRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref ReadDevices],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: !Ref PushSecret},
      {Effect: Allow, Action: [dynamodb:GetItem], Resource: !GetAtt Table.Arn, Condition: *inboxes}]}}]}}
  ListDevicesLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/list_devices", RetentionInDays: !Ref LogRetentionDays}}

  RegisterDevice: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/register_device,
    Role: !GetAtt RegisterDeviceRole.Arn,
    LoggingConfig: {LogGroup: !Ref RegisterDeviceLogs},
    Environment: {Variables: {BELLPULL_PUSH_ORIGINS: !Ref PushOrigins}},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/devices}}}}}
  RegisterDeviceRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref LimitRate, !Ref PutInbox, !Ref ReadDevices, !Ref DropDevices],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:PutItem], Resource: !GetAtt Table.Arn, Condition: *devices}]}}]}}
  RegisterDeviceLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/register_device", RetentionInDays: !Ref LogRetentionDays}}

  RemoveDevice: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/remove_device,
    Role: !GetAtt RemoveDeviceRole.Arn,
    LoggingConfig: {LogGroup: !Ref RemoveDeviceLogs},
    Events: {Delete: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: DELETE, Path: "/api/v1/notifications/devices/{id}"}}}}}
  RemoveDeviceRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref PutInbox, !Ref ReadDevices, !Ref DropDevices]}}
  RemoveDeviceLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/remove_device", RetentionInDays: !Ref LogRetentionDays}}

  StartBroadcast: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/start_broadcast,
    Role: !GetAtt StartBroadcastRole.Arn,
    LoggingConfig: {LogGroup: !Ref StartBroadcastLogs},
    Environment: {Variables: {
      BELLPULL_EMAIL_SENDER: !Ref EmailSender,
      BELLPULL_FAN_OUT_QUEUE: !Ref FanOutQueue,
      BELLPULL_TIMER_QUEUE: !Ref TimerQueue}},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/notifications/broadcast}}}}}
  StartBroadcastRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref LimitRate, !Ref StartSends]}}
  StartBroadcastLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/start_broadcast", RetentionInDays: !Ref LogRetentionDays}}

  GetBroadcast: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/get_broadcast,
    Role: !GetAtt GetBroadcastRole.Arn,
    LoggingConfig: {LogGroup: !Ref GetBroadcastLogs},
    Events: {Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/api/v1/notifications/broadcast/{id}"}}}}}
  GetBroadcastRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:Query], Resource: !GetAtt Table.Arn, Condition: *broadcasts}]}}]}}
  GetBroadcastLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/get_broadcast", RetentionInDays: !Ref LogRetentionDays}}

  RetractBroadcast: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/retract_broadcast,
    Role: !GetAtt RetractBroadcastRole.Arn,
    LoggingConfig: {LogGroup: !Ref RetractBroadcastLogs},
    Environment: {Variables: {BELLPULL_FAN_OUT_QUEUE: !Ref FanOutQueue}},
    Events: {Delete: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: DELETE, Path: "/api/v1/notifications/broadcast/{id}"}}}}}
  RetractBroadcastRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref SignIn, !Ref LimitRate, !Ref ChangeSends]}}
  RetractBroadcastLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/retract_broadcast", RetentionInDays: !Ref LogRetentionDays}}

  # Endpoints that need no credential --------------------------------------------------------------

  GetOpenapi: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/get_openapi,
    Role: !GetAtt GetOpenapiRole.Arn,
    LoggingConfig: {LogGroup: !Ref GetOpenapiLogs},
    Events: {Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /api/v1/openapi.json}}}}}
  GetOpenapiRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs]}}
  GetOpenapiLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/get_openapi", RetentionInDays: !Ref LogRetentionDays}}

  GetScript: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/get_script,
    Role: !GetAtt GetScriptRole.Arn,
    LoggingConfig: {LogGroup: !Ref GetScriptLogs},
    Events: {
      Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /bellpull.js}},
      GetAway: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /bellpull-away.js}},
      GetWorker: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /bellpull-worker.js}},
      GetTypes: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /bellpull.d.ts}}}}}
  GetScriptRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs]}}
  GetScriptLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/get_script", RetentionInDays: !Ref LogRetentionDays}}

  OfferUnsubscribe: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/offer_unsubscribe,
    Role: !GetAtt OfferUnsubscribeRole.Arn,
    LoggingConfig: {LogGroup: !Ref OfferUnsubscribeLogs},
    Environment: {Variables: {BELLPULL_LINK_SECRET: !Ref LinkSecret}},
    Events: {Get: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /api/v1/unsubscribe}}}}}
  OfferUnsubscribeRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: !Ref LinkSecret}]}}]}}
  OfferUnsubscribeLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/offer_unsubscribe", RetentionInDays: !Ref LogRetentionDays}}

  UnsubscribeUser: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/unsubscribe_user,
    Role: !GetAtt UnsubscribeUserRole.Arn,
    LoggingConfig: {LogGroup: !Ref UnsubscribeUserLogs},
    Environment: {Variables: {BELLPULL_LINK_SECRET: !Ref LinkSecret}},
    Events: {Post: {Type: HttpApi, Properties: {ApiId: !Ref HttpApi, Method: POST, Path: /api/v1/unsubscribe}}}}}
  UnsubscribeUserRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref PutInbox],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: !Ref LinkSecret},
      {Effect: Allow, Action: [dynamodb:GetItem], Resource: !GetAtt Table.Arn, Condition: *directory}]}}]}}
  UnsubscribeUserLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/unsubscribe_user", RetentionInDays: !Ref LogRetentionDays}}

  # Functions that services and operators invoke ---------------------------------------------------

  CreateNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/create_notification,
    Role: !GetAtt CreateNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref CreateNotificationLogs},
    Timeout: 60,
    EventInvokeConfig: &to-call-failures {MaximumRetryAttempts: 2,
      DestinationConfig: {OnFailure: {Type: SQS, Destination: !GetAtt CallFailures.Arn}}}}}
  CreateNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref PutInbox, !Ref DeleteInbox, !Ref NameActors, !Ref ReportCall],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:BatchGetItem], Resource: !GetAtt Table.Arn, Condition: *inboxes}]}}]}}
  CreateNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/create_notification", RetentionInDays: !Ref LogRetentionDays}}

  StartSend: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/start_send,
    Role: !GetAtt StartSendRole.Arn,
    LoggingConfig: {LogGroup: !Ref StartSendLogs},
    Environment: {Variables: {BELLPULL_FAN_OUT_QUEUE: !Ref FanOutQueue, BELLPULL_TIMER_QUEUE: !Ref TimerQueue}},
    EventInvokeConfig: *to-call-failures}}
  StartSendRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref StartSends, !Ref ReportCall]}}
  StartSendLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/start_send", RetentionInDays: !Ref LogRetentionDays}}

  UpdateNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/update_notification,
    Role: !GetAtt UpdateNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref UpdateNotificationLogs},
    Environment: {Variables: {BELLPULL_FAN_OUT_QUEUE: !Ref FanOutQueue}},
    EventInvokeConfig: *to-call-failures}}
  UpdateNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadInbox, !Ref PutInbox, !Ref ChangeSends, !Ref ReportCall]}}
  UpdateNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/update_notification", RetentionInDays: !Ref LogRetentionDays}}

  RetractNotification: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/retract_notification,
    Role: !GetAtt RetractNotificationRole.Arn,
    LoggingConfig: {LogGroup: !Ref RetractNotificationLogs},
    Environment: {Variables: {BELLPULL_FAN_OUT_QUEUE: !Ref FanOutQueue}},
    EventInvokeConfig: *to-call-failures}}
  RetractNotificationRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox, !Ref ChangeSends, !Ref ReportCall]}}
  RetractNotificationLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/retract_notification", RetentionInDays: !Ref LogRetentionDays}}

  UpdateDirectory: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/update_directory,
    Role: !GetAtt UpdateDirectoryRole.Arn,
    LoggingConfig: {LogGroup: !Ref UpdateDirectoryLogs},
    Environment: {Variables: {
      BELLPULL_SOCKET_ENDPOINT: &socket-endpoint !Sub "https://${SocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live"}},
    Timeout: 120,
    EventInvokeConfig: *to-call-failures}}
  UpdateDirectoryRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref PutInbox, !Ref DropDevices, !Ref CloseSockets, !Ref ReportCall],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:DeleteItem], Resource: !GetAtt Table.Arn, Condition: *blocked},
      {Effect: Allow, Action: [dynamodb:PutItem, dynamodb:UpdateItem], Resource: !GetAtt Table.Arn, Condition: *directory},
      {Effect: Allow, Action: [dynamodb:Query, dynamodb:DeleteItem], Resource: !GetAtt Table.Arn, Condition: *key-and-list},
      {Effect: Allow, Action: [dynamodb:Query, dynamodb:DeleteItem], Resource: !GetAtt Table.Arn, Condition: *topics},
      {Effect: Allow, Action: [dynamodb:BatchWriteItem], Resource: !GetAtt Table.Arn, Condition: *sockets}]}}]}}
  UpdateDirectoryLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/update_directory", RetentionInDays: !Ref LogRetentionDays}}

  ManageTopics: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/manage_topics,
    Role: !GetAtt ManageTopicsRole.Arn,
    LoggingConfig: {LogGroup: !Ref ManageTopicsLogs},
    EventInvokeConfig: *to-call-failures}}
  ManageTopicsRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ChangeTopics, !Ref ReportCall]}}
  ManageTopicsLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/manage_topics", RetentionInDays: !Ref LogRetentionDays}}

  ManageKeys: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/manage_keys,
    Role: !GetAtt ManageKeysRole.Arn,
    LoggingConfig: {LogGroup: !Ref ManageKeysLogs},
    Environment: {Variables: {BELLPULL_SOCKET_ENDPOINT: *socket-endpoint}},
    EventInvokeConfig: *to-call-failures}}
  ManageKeysRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref CloseSockets, !Ref ReportCall],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:GetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem],
        Resource: !GetAtt Table.Arn, Condition: *key-and-list}]}}]}}
  ManageKeysLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/manage_keys", RetentionInDays: !Ref LogRetentionDays}}

  InspectData: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/inspect_data,
    Role: !GetAtt InspectDataRole.Arn,
    LoggingConfig: {LogGroup: !Ref InspectDataLogs},
    MemorySize: !Ref MemoryLimit, # it lists as ListNotifications does
    Environment: {Variables: {BELLPULL_EMAIL_SENDER: !Ref EmailSender}}}}
  InspectDataRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadInbox, !Ref NameActors],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:GetItem, dynamodb:Query], Resource: !GetAtt Table.Arn,
        Condition: {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["broadcast#*", "directory#*", "mail#*", "topic#*"]}}}]}}]}}
  InspectDataLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/inspect_data", RetentionInDays: !Ref LogRetentionDays}}

  CheckInbox: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/check_inbox,
    Role: !GetAtt CheckInboxRole.Arn,
    LoggingConfig: {LogGroup: !Ref CheckInboxLogs},
    Environment: {Variables: {BELLPULL_TIMER_QUEUE: !Ref TimerQueue, BELLPULL_PUBLISH_QUEUE: !Ref PublishQueue}},
    Timeout: 300}}
  CheckInboxRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadInbox, !Ref PutInbox],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [sqs:SendMessage], Resource: [!GetAtt TimerQueue.Arn, !GetAtt PublishQueue.Arn]}]}}]}}
  CheckInboxLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/check_inbox", RetentionInDays: !Ref LogRetentionDays}}

  # Socket routes ----------------------------------------------------------------------------------

  ConnectSocket: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/connect_socket,
    Role: !GetAtt ConnectSocketRole.Arn,
    LoggingConfig: {LogGroup: !Ref ConnectSocketLogs}}}
  ConnectSocketRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:PutItem, dynamodb:DeleteItem], Resource: !GetAtt Table.Arn, Condition: *sockets-and-connection},
      {Effect: Allow, Action: [dynamodb:GetItem], Resource: !GetAtt Table.Arn, Condition: *key},
      {Effect: Allow, Action: [dynamodb:PutItem], Resource: !GetAtt Table.Arn, Condition: *directory}]}}]}}
  ConnectSocketLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/connect_socket", RetentionInDays: !Ref LogRetentionDays}}

  DisconnectSocket: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/disconnect_socket,
    Role: !GetAtt DisconnectSocketRole.Arn,
    LoggingConfig: {LogGroup: !Ref DisconnectSocketLogs},
    MemorySize: 512}}
  DisconnectSocketRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:GetItem, dynamodb:DeleteItem],
        Resource: !GetAtt Table.Arn, Condition: *sockets-and-connection}]}}]}}
  DisconnectSocketLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/disconnect_socket", RetentionInDays: !Ref LogRetentionDays}}

  SubscribeSocket: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/subscribe_socket,
    Role: !GetAtt SubscribeSocketRole.Arn,
    LoggingConfig: {LogGroup: !Ref SubscribeSocketLogs},
    Environment: {Variables: {BELLPULL_SOCKET_ENDPOINT: *socket-endpoint}}}}
  SubscribeSocketRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref AnswerSocket],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:GetItem], Resource: !GetAtt Table.Arn, Condition: *connection-and-inbox},
      {Effect: Allow, Action: [dynamodb:UpdateItem], Resource: !GetAtt Table.Arn, Condition: *sockets}]}}]}}
  SubscribeSocketLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/subscribe_socket", RetentionInDays: !Ref LogRetentionDays}}

  PingSocket: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/ping_socket,
    Role: !GetAtt PingSocketRole.Arn,
    LoggingConfig: {LogGroup: !Ref PingSocketLogs},
    MemorySize: 512,
    Environment: {Variables: {BELLPULL_SOCKET_ENDPOINT: *socket-endpoint}}}}
  PingSocketRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref AnswerSocket],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:GetItem], Resource: !GetAtt Table.Arn, Condition: *connection-and-inbox}]}}]}}
  PingSocketLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/ping_socket", RetentionInDays: !Ref LogRetentionDays}}

  RefuseMessage: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/refuse_message,
    Role: !GetAtt RefuseMessageRole.Arn,
    LoggingConfig: {LogGroup: !Ref RefuseMessageLogs},
    MemorySize: 512,
    Environment: {Variables: {BELLPULL_SOCKET_ENDPOINT: *socket-endpoint}}}}
  RefuseMessageRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref AnswerSocket]}}
  RefuseMessageLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/refuse_message", RetentionInDays: !Ref LogRetentionDays}}

  # Readers of the stream. A shard takes two at most -----------------------------------------------

  PushEvents: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/push_events,
    Role: !GetAtt PushEventsRole.Arn,
    LoggingConfig: {LogGroup: !Ref PushEventsLogs},
    Environment: {Variables: {BELLPULL_SOCKET_ENDPOINT: *socket-endpoint}},
    Timeout: 60,
    Events: {Heads: {Type: DynamoDB, Properties: {Stream: !GetAtt Table.StreamArn, StartingPosition: TRIM_HORIZON, BatchSize: 100,
      FilterCriteria: {Filters: [{Pattern: '{"dynamodb": {"NewImage": {"change": {"S": [{"exists": true}]}}}}'}]},
      ParallelizationFactor: !Ref PushWorkers, FunctionResponseTypes: [ReportBatchItemFailures],
      MaximumRetryAttempts: 5, BisectBatchOnFunctionError: true,
      DestinationConfig: {OnFailure: {Type: SQS, Destination: !GetAtt StreamFailures.Arn}}}}}}}
  PushEventsRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref NameActors, !Ref ReadStream, !Ref AnswerSocket, !Ref CloseSockets],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:GetItem, dynamodb:BatchGetItem, dynamodb:Query],
        Resource: !GetAtt Table.Arn, Condition: *inboxes}]}}]}}
  PushEventsLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/push_events", RetentionInDays: !Ref LogRetentionDays}}

  # It queues all the work that follows a commit. Another name would replace it and its log group.
  RequestErasure: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/request_erasure,
    Role: !GetAtt RequestErasureRole.Arn,
    LoggingConfig: {LogGroup: !Ref RequestErasureLogs},
    MemorySize: 512,
    Environment: {Variables: {
      BELLPULL_ERASE_QUEUE: !Ref EraseQueue,
      BELLPULL_TIMER_QUEUE: !Ref TimerQueue,
      BELLPULL_PUBLISH_QUEUE: !Ref PublishQueue}},
    Events: {Heads: {Type: DynamoDB, Properties: {Stream: !GetAtt Table.StreamArn, StartingPosition: TRIM_HORIZON, BatchSize: 100,
      FilterCriteria: {Filters: [{Pattern: '{"dynamodb": {"NewImage": {"erasure": {"S": [{"exists": true}]}}}}'},
        {Pattern: '{"dynamodb": {"NewImage": {"work": {"S": [{"exists": true}]}}}}'}]},
      MaximumRetryAttempts: 20, BisectBatchOnFunctionError: true,
      DestinationConfig: {OnFailure: {Type: SQS, Destination: !GetAtt StreamFailures.Arn}}}}}}}
  RequestErasureRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadStream],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [sqs:SendMessage], Resource: [!GetAtt EraseQueue.Arn, !GetAtt TimerQueue.Arn, !GetAtt PublishQueue.Arn]}]}}]}}
  RequestErasureLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/request_erasure", RetentionInDays: !Ref LogRetentionDays}}

  # Workers ----------------------------------------------------------------------------------------

  EraseItems: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/erase_items,
    Role: !GetAtt EraseItemsRole.Arn,
    LoggingConfig: {LogGroup: !Ref EraseItemsLogs},
    MemorySize: 512,
    Environment: {Variables: {BELLPULL_ERASE_QUEUE: !Ref EraseQueue, BELLPULL_FAILURE_QUEUE: !Ref JobFailures}},
    Timeout: 60,
    RecursiveLoop: Allow, # a round queues the next, and a large inbox takes more than 16
    Events: {Jobs: {Type: SQS, Properties: {Queue: !GetAtt EraseQueue.Arn,
      BatchSize: 1, FunctionResponseTypes: [ReportBatchItemFailures], ScalingConfig: {MaximumConcurrency: !Ref EraseWorkers}}}}}}
  EraseItemsRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:Query, dynamodb:BatchWriteItem, dynamodb:DeleteItem],
        Resource: !GetAtt Table.Arn, Condition: *inboxes},
      {Effect: Allow, Action: *take-jobs, Resource: !GetAtt EraseQueue.Arn},
      {Effect: Allow, Action: [sqs:SendMessage], Resource: [!GetAtt EraseQueue.Arn, !GetAtt JobFailures.Arn]}]}}]}}
  EraseItemsLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/erase_items", RetentionInDays: !Ref LogRetentionDays}}

  # It delivers every send. Another name would replace it and its log group.
  DeliverBroadcast: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/deliver_broadcast,
    Role: !GetAtt DeliverBroadcastRole.Arn,
    LoggingConfig: {LogGroup: !Ref DeliverBroadcastLogs},
    Environment: {Variables: {
      BELLPULL_FAN_OUT_QUEUE: !Ref FanOutQueue,
      BELLPULL_BULK_QUEUE: !Ref BulkQueue,
      BELLPULL_EMAIL_QUEUE: !Ref EmailQueue,
      BELLPULL_FAILURE_QUEUE: !Ref JobFailures}},
    Timeout: 60,
    Events: {
      Jobs: {Type: SQS, Properties: {Queue: !GetAtt FanOutQueue.Arn,
        BatchSize: 1, FunctionResponseTypes: [ReportBatchItemFailures], ScalingConfig: {MaximumConcurrency: !Ref BroadcastWorkers}}},
      Bulk: {Type: SQS, Properties: {Queue: !GetAtt BulkQueue.Arn,
        BatchSize: 1, FunctionResponseTypes: [ReportBatchItemFailures], ScalingConfig: {MaximumConcurrency: !Ref BroadcastWorkers}}}}}}
  DeliverBroadcastRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref PutInbox, !Ref DeleteInbox],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem],
        Resource: !GetAtt Table.Arn, Condition: *sends-and-chunks},
      {Effect: Allow, Action: [dynamodb:Query, dynamodb:BatchGetItem], Resource: !GetAtt Table.Arn,
        Condition: {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["directory#*", "topic#*"]}}},
      {Effect: Allow, Action: [dynamodb:BatchGetItem], Resource: !GetAtt Table.Arn, Condition: *inboxes},
      {Effect: Allow, Action: *take-jobs, Resource: [!GetAtt FanOutQueue.Arn, !GetAtt BulkQueue.Arn]},
      {Effect: Allow, Action: [sqs:SendMessage],
        Resource: [!GetAtt FanOutQueue.Arn, !GetAtt BulkQueue.Arn, !GetAtt EmailQueue.Arn, !GetAtt JobFailures.Arn]}]}}]}}
  DeliverBroadcastLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/deliver_broadcast", RetentionInDays: !Ref LogRetentionDays}}

  SendEmail: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/send_email,
    Role: !GetAtt SendEmailRole.Arn,
    LoggingConfig: {LogGroup: !Ref SendEmailLogs},
    MemorySize: 512,
    Environment: {Variables: {
      BELLPULL_EMAIL_QUEUE: !Ref EmailQueue,
      BELLPULL_DIGEST_QUEUE: !Ref DigestQueue,
      BELLPULL_CRITICAL_QUEUE: !Ref CriticalQueue,
      BELLPULL_TIMER_QUEUE: !Ref TimerQueue,
      BELLPULL_CONFIGURATION_SET: !If [SendsMail, !Ref MailReports, ""],
      BELLPULL_FAILURE_QUEUE: !Ref JobFailures,
      BELLPULL_LINK_SECRET: !Ref LinkSecret,
      BELLPULL_EMAIL_SENDER: !Ref EmailSender,
      BELLPULL_EMAILS_PER_SECOND: !Ref EmailsPerSecond,
      BELLPULL_APP_URL: !Ref AppUrl,
      BELLPULL_UNSUBSCRIBE_URL: !If [HasPublicUrl, !Sub "${PublicUrl}/api/v1/unsubscribe",
        !Sub "https://${HttpApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/api/v1/unsubscribe"]}},
    Timeout: 60,
    RecursiveLoop: Allow, # a mail that waits for SES's quota queues itself again
    Events: {
      Jobs: {Type: SQS, Properties: {Queue: !GetAtt EmailQueue.Arn,
        BatchSize: 10, FunctionResponseTypes: [ReportBatchItemFailures], ScalingConfig: {MaximumConcurrency: !Ref EmailWorkers}}},
      Digests: {Type: SQS, Properties: {Queue: !GetAtt DigestQueue.Arn,
        BatchSize: 10, FunctionResponseTypes: [ReportBatchItemFailures], ScalingConfig: {MaximumConcurrency: !Ref EmailWorkers}}},
      Critical: {Type: SQS, Properties: {Queue: !GetAtt CriticalQueue.Arn,
        BatchSize: 10, FunctionResponseTypes: [ReportBatchItemFailures], ScalingConfig: {MaximumConcurrency: 2}}}}}}
  SendEmailRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadInbox, !Ref NameActors, !Ref EmptyLanes],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:GetItem], Resource: !GetAtt Table.Arn,
        Condition: {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["broadcast#*", "directory#*"]}}},
      {Effect: Allow, Action: [dynamodb:PutItem, dynamodb:UpdateItem], Resource: !GetAtt Table.Arn,
        Condition: {"ForAllValues:StringLike": {"dynamodb:LeadingKeys": ["broadcast#*", "mail#*"]}}},
      {Effect: Allow, Action: [dynamodb:PutItem, dynamodb:DeleteItem], Resource: !GetAtt Table.Arn, Condition: *inboxes},
      {Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: !Ref LinkSecret},
      {Effect: Allow, Action: *take-jobs, Resource: [!GetAtt EmailQueue.Arn, !GetAtt DigestQueue.Arn, !GetAtt CriticalQueue.Arn]},
      {Effect: Allow, Action: [sqs:SendMessage], Resource: [!GetAtt EmailQueue.Arn, !GetAtt JobFailures.Arn]},
      # SES authorises against the verified address or domain, the configuration set
      # and, in the sandbox, each recipient. Of those the stack can name only its own set.
      {Effect: Allow, Action: [ses:SendEmail], Resource: [
        !Sub "arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*",
        !Sub "arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:configuration-set/*"],
        # What is between < and >, or else the whole.
        Condition: {StringEquals: {
          "ses:FromAddress": !Select [0, !Split [">", !Select [1, !Split ["<", !Sub "${EmailSender}<${EmailSender}>"]]]]}}}]}}]}}
  SendEmailLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/send_email", RetentionInDays: !Ref LogRetentionDays}}

  NoteBounce: {Type: AWS::Serverless::Function, Condition: SendsMail, Properties: {
    CodeUri: functions/note_bounce,
    Role: !GetAtt NoteBounceRole.Arn,
    LoggingConfig: {LogGroup: !Ref NoteBounceLogs},
    MemorySize: 512,
    EventInvokeConfig: *to-call-failures,
    Events: {Reports: {Type: EventBridgeRule, Properties: {
      Pattern: {source: [aws.ses], detail: {mail: {tags: {"ses:configuration-set": [!Ref MailReports]}}}}}}}}}
  NoteBounceRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ReportCall],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [dynamodb:PutItem], Resource: !GetAtt Table.Arn, Condition: *blocked}]}}]}}
  NoteBounceLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/note_bounce", RetentionInDays: !Ref LogRetentionDays}}

  SendPush: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/send_push,
    Role: !GetAtt SendPushRole.Arn,
    LoggingConfig: {LogGroup: !Ref SendPushLogs},
    MemorySize: 512,
    Environment: {Variables: {
      BELLPULL_PUSH_QUEUE: !Ref PushQueue,
      BELLPULL_TIMER_QUEUE: !Ref TimerQueue,
      BELLPULL_FAILURE_QUEUE: !Ref JobFailures,
      BELLPULL_PUSH_SECRET: !Ref PushSecret,
      BELLPULL_PUSH_ORIGINS: !Ref PushOrigins,
      BELLPULL_PUSH_CONTACT: !Sub "https://${HttpApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}"}},
    Timeout: 60,
    RecursiveLoop: Allow, # a push that its service puts off comes back by a timer
    Events: {Jobs: {Type: SQS, Properties: {Queue: !GetAtt PushQueue.Arn,
      BatchSize: 10, FunctionResponseTypes: [ReportBatchItemFailures], ScalingConfig: {MaximumConcurrency: !Ref JobWorkers}}}}}}
  SendPushRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadInbox, !Ref PutInbox, !Ref NameActors, !Ref ReadDevices, !Ref DropDevices],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [secretsmanager:GetSecretValue], Resource: !Ref PushSecret},
      {Effect: Allow, Action: [dynamodb:UpdateItem], Resource: !GetAtt Table.Arn, Condition: *inboxes},
      {Effect: Allow, Action: *take-jobs, Resource: !GetAtt PushQueue.Arn},
      {Effect: Allow, Action: [sqs:SendMessage], Resource: [!GetAtt TimerQueue.Arn, !GetAtt JobFailures.Arn]}]}}]}}
  SendPushLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/send_push", RetentionInDays: !Ref LogRetentionDays}}

  PublishEvents: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/publish_events,
    Role: !GetAtt PublishEventsRole.Arn,
    LoggingConfig: {LogGroup: !Ref PublishEventsLogs},
    MemorySize: 512,
    Environment: {Variables: {
      BELLPULL_PUBLISH_QUEUE: !Ref PublishQueue,
      BELLPULL_FAILURE_QUEUE: !Ref JobFailures,
      BELLPULL_EVENT_BUS: !Ref EventBusName,
      BELLPULL_STACK: !Ref AWS::StackName}},
    Timeout: 60,
    Events: {Jobs: {Type: SQS, Properties: {Queue: !GetAtt PublishQueue.Arn,
      BatchSize: 10, FunctionResponseTypes: [ReportBatchItemFailures], ScalingConfig: {MaximumConcurrency: !Ref JobWorkers}}}}}}
  PublishEventsRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadInbox, !Ref DeleteInbox, !Ref NameActors],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [events:PutEvents, events:DescribeEventBus],
        Resource: !Sub "arn:${AWS::Partition}:events:${AWS::Region}:${AWS::AccountId}:event-bus/${EventBusName}"},
      {Effect: Allow, Action: *take-jobs, Resource: !GetAtt PublishQueue.Arn},
      {Effect: Allow, Action: [sqs:SendMessage], Resource: !GetAtt JobFailures.Arn}]}}]}}
  PublishEventsLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/publish_events", RetentionInDays: !Ref LogRetentionDays}}

  RunTimers: {Type: AWS::Serverless::Function, Properties: {
    CodeUri: functions/run_timers,
    Role: !GetAtt RunTimersRole.Arn,
    LoggingConfig: {LogGroup: !Ref RunTimersLogs},
    MemorySize: 512,
    Environment: {Variables: {
      BELLPULL_FAN_OUT_QUEUE: !Ref FanOutQueue,
      BELLPULL_DIGEST_QUEUE: !Ref DigestQueue,
      BELLPULL_CRITICAL_QUEUE: !Ref CriticalQueue,
      BELLPULL_PUSH_QUEUE: !Ref PushQueue,
      BELLPULL_TIMER_QUEUE: !Ref TimerQueue,
      BELLPULL_TIMER_QUEUE_ARN: !GetAtt TimerQueue.Arn,
      BELLPULL_FAILURE_QUEUE: !Ref JobFailures,
      BELLPULL_FAILURE_QUEUE_ARN: !GetAtt JobFailures.Arn,
      BELLPULL_SCHEDULE_GROUP: !Ref Schedules,
      BELLPULL_SCHEDULER_ROLE: !GetAtt SchedulerRole.Arn}},
    Timeout: 60,
    RecursiveLoop: Allow, # each check of a delivery queue schedules the next, while a delivery is pending
    Events: {Jobs: {Type: SQS, Properties: {Queue: !GetAtt TimerQueue.Arn,
      BatchSize: 10, FunctionResponseTypes: [ReportBatchItemFailures], ScalingConfig: {MaximumConcurrency: !Ref JobWorkers}}}}}}
  RunTimersRole: {Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: *lambda,
    ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadInbox, !Ref PutInbox, !Ref DeleteInbox, !Ref EmptyLanes, !Ref ReadDevices],
    Policies: [{PolicyName: own, PolicyDocument: {Version: "2012-10-17", Statement: [
      {Effect: Allow, Action: [scheduler:CreateSchedule],
        Resource: !Sub "arn:${AWS::Partition}:scheduler:${AWS::Region}:${AWS::AccountId}:schedule/${Schedules}/*"},
      {Effect: Allow, Action: [iam:PassRole], Resource: !GetAtt SchedulerRole.Arn},
      {Effect: Allow, Action: [dynamodb:UpdateItem], Resource: !GetAtt Table.Arn, Condition: *broadcasts},
      {Effect: Allow, Action: *take-jobs, Resource: !GetAtt TimerQueue.Arn},
      {Effect: Allow, Action: [sqs:SendMessage],
        Resource: [!GetAtt FanOutQueue.Arn, !GetAtt DigestQueue.Arn, !GetAtt CriticalQueue.Arn, !GetAtt PushQueue.Arn,
          !GetAtt JobFailures.Arn]}]}}]}}
  RunTimersLogs: {Type: AWS::Logs::LogGroup, Properties: {
    LogGroupName: !Sub "/bellpull/${AWS::StackName}/run_timers", RetentionInDays: !Ref LogRetentionDays}}

  # Alarms and the dashboard -----------------------------------------------------------------------

  ErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A function met a fault that was not its caller's.
      Namespace: Bellpull
      MetricName: Errors
      Dimensions: [{Name: service, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 4
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  ApiErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The HTTP API answered with 5xx, timeouts included.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{Name: ApiId, Value: !Ref HttpApi}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 4
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  LambdaThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The account is out of Lambda concurrency in this region.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  ReadThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The table throttled reads for ten minutes.
      Namespace: AWS/DynamoDB
      MetricName: ReadThrottleEvents
      Dimensions: [{Name: TableName, Value: !Ref Table}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  WriteThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The table throttled writes for ten minutes.
      Namespace: AWS/DynamoDB
      MetricName: WriteThrottleEvents
      Dimensions: [{Name: TableName, Value: !Ref Table}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  PushAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Events reach sockets more than a minute late.
      Namespace: AWS/Lambda
      MetricName: IteratorAge
      Dimensions: [{Name: FunctionName, Value: !Ref PushEvents}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 60000
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  ErasureAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Erasures, timers, mail, web push and events for the bus are queued more than a minute late.
      Namespace: AWS/Lambda
      MetricName: IteratorAge
      Dimensions: [{Name: FunctionName, Value: !Ref RequestErasure}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 60000
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  CallFailuresAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: An asynchronous call failed. Run `bellpull failures`.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt CallFailures.QueueName}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  LostCallsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A failed asynchronous create did not fit into its failure queue.
      Namespace: AWS/Lambda
      MetricName: DestinationDeliveryFailures
      Dimensions: [{Name: FunctionName, Value: !Ref CreateNotification}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  StreamFailuresAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Stream records were given up on. Run `bellpull failures`.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt StreamFailures.QueueName}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  JobFailuresAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: An erasure, broadcast, mail, web push, timer or event for the bus was given up on. Run `bellpull failures`.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt JobFailures.QueueName}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Properties:
      DashboardName: !Sub ${AWS::StackName}-${AWS::Region}
      DashboardBody: !Sub |
        {"widgets": [
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Notifications", "region": "${AWS::Region}", "stat": "Sum", "metrics": [
              ["Bellpull", "Created", "service", "${AWS::StackName}"],
              ["Bellpull", "Pushed", "service", "${AWS::StackName}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Push lag (ms)", "region": "${AWS::Region}", "stat": "p99", "metrics": [
              ["Bellpull", "PushLag", "service", "${AWS::StackName}"],
              ["AWS/Lambda", "IteratorAge", "FunctionName", "${PushEvents}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Trouble", "region": "${AWS::Region}", "stat": "Sum", "metrics": [
              ["Bellpull", "Errors", "service", "${AWS::StackName}"],
              ["Bellpull", "Refusals", "service", "${AWS::StackName}"],
              ["Bellpull", "CommitRetries", "service", "${AWS::StackName}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "HTTP requests", "region": "${AWS::Region}", "stat": "Sum", "metrics": [
              ["AWS/ApiGateway", "Count", "ApiId", "${HttpApi}"],
              ["AWS/ApiGateway", "4xx", "ApiId", "${HttpApi}"],
              ["AWS/ApiGateway", "5xx", "ApiId", "${HttpApi}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Table", "region": "${AWS::Region}", "stat": "Sum", "metrics": [
              ["AWS/DynamoDB", "ConsumedReadCapacityUnits", "TableName", "${Table}"],
              ["AWS/DynamoDB", "ConsumedWriteCapacityUnits", "TableName", "${Table}"],
              ["AWS/DynamoDB", "ReadThrottleEvents", "TableName", "${Table}"],
              ["AWS/DynamoDB", "WriteThrottleEvents", "TableName", "${Table}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Queues", "region": "${AWS::Region}", "stat": "Maximum", "metrics": [
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${FanOutQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${BulkQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${EmailQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${DigestQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${CriticalQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${PushQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${EraseQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${PublishQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${TimerQueue.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${CallFailures.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${StreamFailures.QueueName}"],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${JobFailures.QueueName}"]]}}
        ]}

Outputs:
  ApiUrl:
    Description: The HTTP API, and the origin of /bellpull.js
    Value: !If
      - HasPublicUrl
      - !Ref PublicUrl
      - !Sub https://${HttpApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}
  SocketUrl:
    Description: The WebSocket API. Clients get their URL from a ticket.
    Value: !If
      - HasPublicSocketUrl
      - !Ref PublicSocketUrl
      - !Sub wss://${SocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live
  HttpApiId: {Value: !Ref HttpApi}
  SocketApiId: {Value: !Ref SocketApi}
  TableName: {Value: !Ref Table}
  TokenSecretArn: {Value: !Ref TokenSecret}
  CreateFunctionName: {Value: !Ref CreateNotification}
  SendFunctionName: {Value: !Ref StartSend}
  UpdateFunctionName: {Value: !Ref UpdateNotification}
  RetractFunctionName: {Value: !Ref RetractNotification}
  DirectoryFunctionName: {Value: !Ref UpdateDirectory}
  TopicsFunctionName: {Value: !Ref ManageTopics}
  InspectFunctionName: {Value: !Ref InspectData}
  ApiKeysFunctionName: {Value: !Ref ManageKeys}
  CheckFunctionName: {Value: !Ref CheckInbox}
  EraseQueueUrl: {Value: !Ref EraseQueue}
  FanOutQueueUrl: {Value: !Ref FanOutQueue}
  BulkQueueUrl: {Value: !Ref BulkQueue}
  EmailQueueUrl: {Value: !Ref EmailQueue}
  DigestQueueUrl: {Value: !Ref DigestQueue}
  CriticalQueueUrl: {Value: !Ref CriticalQueue}
  PushQueueUrl: {Value: !Ref PushQueue}
  PublishQueueUrl: {Value: !Ref PublishQueue}
  TimerQueueUrl: {Value: !Ref TimerQueue}
  CallFailuresUrl: {Value: !Ref CallFailures}
  StreamFailuresUrl: {Value: !Ref StreamFailures}
  JobFailuresUrl: {Value: !Ref JobFailures}
